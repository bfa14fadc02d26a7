/* Runs a block's threads in turn, each from one barrier to the next, and checks every access. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

enum { WARP = 32, STACK = 1 << 22, MOST_REGIONS = 512 };
enum { ENDED, BARRIER, EXCHANGE };
enum { TABLE_LOADS, STATE_LOADS, STORES, BARRIERS, ROUND_TRIPS, INSTRUCTIONS, COUNTS };

typedef struct { /* the past of eight bytes. An interval lies between two barriers. */
    uint32_t written_in, read_in, readers, writer, block, table;
} Word;
typedef struct {
    char *start, *end;
    Word *words;
    int is_writable;
} Region;

double shared_memory[32768];
int64_t counts[COUNTS];
char fault[200];

static Region regions[MOST_REGIONS];
static ucontext_t scheduler, contexts[WARP];
static char *stacks;
static int region_count, thread, block, threads, waits_at[WARP];
static uint32_t interval, offered[WARP];
static int64_t trips[WARP], instructions[WARP];
static void (*kernel)(void **), **parameters;

static void fail(const char *what) {
    snprintf(fault, sizeof fault, "%s, in thread %d of block %d", what, thread, block);
    setcontext(&scheduler);
}

static void wait_at(int place) {
    waits_at[thread] = place;
    swapcontext(&contexts[thread], &scheduler);
}

int thread_index(void) { return thread; }
int block_index(void) { return block; }
int block_size(void) { return threads; }
void barrier(int mask) { wait_at(BARRIER); }

/* Neither this nor a vote orders memory. The modes are NVVM's: 0 is by index, and 2 is down. */
uint32_t shuffle(int mode, uint32_t value, int operand) {
    if (mode != 0 && mode != 2) fail("an unknown shuffle");
    int source = mode ? thread + operand : operand;
    offered[thread] = value;
    wait_at(EXCHANGE);
    value = source < threads ? offered[source] : value;
    wait_at(EXCHANGE);
    return value;
}

uint32_t vote(int mode, uint32_t value) {
    if (mode != 1) fail("a vote that is not for any");
    offered[thread] = value;
    wait_at(EXCHANGE);
    for (int other = 0; other < threads; other++) value |= offered[other];
    wait_at(EXCHANGE);
    return value;
}

void on_basic_block(int its_trips, int its_instructions) {
    trips[thread] += its_trips;
    instructions[thread] += its_instructions;
}

/* `table` is that of the instruction's alias tag, or 0. */
void on_access(char *address, int alignment, int is_store, uint32_t table) {
    static Region *region = regions;
    if (address >= stacks && address < stacks + (size_t)WARP * STACK) return;
    if (region >= regions + region_count || address < region->start || address >= region->end)
        for (region = regions; address < region->start || address >= region->end; region++)
            if (region == regions + region_count) fail("an access outside the arguments");
    if ((uintptr_t)address % alignment) fail("a misaligned access");
    Word *word = region->words + (address - region->start) / 8;
    uint32_t own = 1u << thread, others = word->read_in == interval ? word->readers & ~own : 0;
    if (region->is_writable) {
        int is_shared = region->start == (char *)shared_memory;
        if (!is_shared && word->block && word->block != block + 1) fail("another block's memory");
        if (table && word->table && table != word->table) fail("a row of another table");
        if (word->written_in == interval && word->writer != thread) fail("a race with a store");
        if (is_store && others) fail("a race with a load");
        word->block = block + 1;
        if (table) word->table = table;
    } else if (is_store)
        fail("a store to a read-only array");
    if (is_store) {
        word->written_in = interval;
        word->writer = thread;
        counts[STORES]++;
    } else {
        /* One load serves all the threads that want the same word. */
        if (!others) counts[region->is_writable ? STATE_LOADS : TABLE_LOADS]++;
        word->read_in = interval;
        word->readers = others | own;
    }
}

void add_region(char *start, size_t bytes, int is_writable) {
    Word *words = calloc(bytes / 8 + 1, sizeof(Word));
    regions[region_count++] = (Region){start, start + bytes, words, is_writable};
}

static void run_thread(void) {
    kernel(parameters);
    wait_at(ENDED);
}

static int64_t take_largest(int64_t *of_threads) {
    int64_t largest = 0;
    for (int one = 0; one < threads; one++) {
        largest = of_threads[one] > largest ? of_threads[one] : largest;
        of_threads[one] = 0;
    }
    return largest;
}

static void run_block(void) {
    memset(shared_memory, 0xff, sizeof shared_memory); /* NaN */
    for (thread = 0; thread < threads; thread++) {
        getcontext(&contexts[thread]);
        contexts[thread].uc_stack = (stack_t){stacks + (size_t)thread * STACK, 0, STACK};
        makecontext(&contexts[thread], run_thread, 0);
    }
    do {
        for (thread = 0; thread < threads && !*fault; thread++) {
            swapcontext(&scheduler, &contexts[thread]);
            if (!*fault && waits_at[thread] != waits_at[0])
                strcpy(fault, "the threads of a warp wait at different things");
        }
        interval += waits_at[0] != EXCHANGE;
        counts[BARRIERS] += waits_at[0] == BARRIER;
        counts[ROUND_TRIPS] += take_largest(trips);
        counts[INSTRUCTIONS] += take_largest(instructions);
    } while (waits_at[0] != ENDED && !*fault);
}

/* It takes the parameters as cuLaunchKernel does, and then forgets the regions. */
void launch(void (*entry)(void **), void **given, int blocks, int size, size_t shared_bytes) {
    if (!stacks) stacks = malloc((size_t)WARP * STACK);
    kernel = entry, parameters = given, threads = size, interval = 1, *fault = 0;
    add_region((char *)shared_memory, shared_bytes, 1);
    for (block = 0; block < blocks && !*fault; block++) run_block();
    while (region_count) free(regions[--region_count].words);
    memset(regions, 0, sizeof regions);
}
