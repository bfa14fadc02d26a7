"""Builds a kernel's NVVM IR for this processor, with a call to `warp.c` before each access."""

import contextlib
import ctypes
import functools
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

import numpy as np
from llvmlite import binding as llvm
from numba.cuda.cudadrv import nvvm

COUNTS = ("table loads", "state loads", "stores", "barriers", "round trips", "instructions")
_RUNTIME = ("thread_index", "block_index", "block_size", "barrier", "shuffle", "vote")
_RENAMED = {
    "llvm.nvvm.read.ptx.sreg.tid.x": "thread_index",
    "llvm.nvvm.read.ptx.sreg.ctaid.x": "block_index",
    "llvm.nvvm.read.ptx.sreg.ntid.x": "block_size",
    "llvm.nvvm.bar.warp.sync": "barrier",
    "llvm.nvvm.shfl.sync.i32": "nvvm_shuffle",
    "llvm.nvvm.vote.sync": "nvvm_vote",
    "block": "shared_memory",
    **{f"__nv_{name}": f"llvm.{name}.f64" for name in ("sqrt", "floor", "fabs")},
    **{f"__nv_{name}": name for name in ("frexp", "ldexp", "pow", "fmin", "fmax")},
}
_CUDAS = ("__nv_", "llvm.nvvm.")
_WITH_NVVMS_RESULTS = """
declare i32 @shuffle(i32, i32, i32)
declare i32 @vote(i32, i32)
define linkonce_odr {i32, i1} @nvvm_shuffle(i32 %mask, i32 %mode, i32 %a, i32 %b, i32 %c) {
  %value = call i32 @shuffle(i32 %mode, i32 %a, i32 %b)
  %both = insertvalue {i32, i1} zeroinitializer, i32 %value, 0
  ret {i32, i1} %both
}
define linkonce_odr {i32, i1} @nvvm_vote(i32 %mask, i32 %mode, i1 %own) {
  %wide = zext i1 %own to i32
  %any = call i32 @vote(i32 %mode, i32 %wide)
  %bit = trunc i32 %any to i1
  %both = insertvalue {i32, i1} zeroinitializer, i1 %bit, 1
  ret {i32, i1} %both
}
"""
_ACCESS = re.compile(r"(load|store) .*, ptr (.+?), align (\d+)(?:.*!tbaa !(\d+))?")
_NAME = re.compile(r'%(?:[\w.$-]+|"[^"]*")')
# These become no instruction of their own.
_FREE = re.compile(r"= (phi|bitcast|sext|zext|trunc|freeze|\w+value) |@llvm\.(lifetime|assume)")
_BYTES = {"ptr": 8, "double": 8, "i64": 8, "i32": 4, "i8": 1}


@contextlib.contextmanager
def capturing():
    """Gives a list that takes the modules of each kernel, as they go to NVVM."""
    kernels, original = [], nvvm.compile_ir

    def compile_ir(modules, **options):
        kernels.append(list(dict.fromkeys(modules)))
        return original(modules, **options)

    with mock.patch.object(nvvm, "compile_ir", compile_ir):
        yield kernels


@functools.cache
def _runtime():
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).with_name("warp.c"), Path(folder, "warp.so")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built], check=True)
        library = ctypes.CDLL(str(built))
    for name in (*_RUNTIME, "shared_memory", "on_access", "on_basic_block"):
        llvm.add_symbol(name, ctypes.addressof(ctypes.c_char.in_dll(library, name)))
    return library


class HostKernel:
    """Counts mean something only if it is `optimised`, which takes longer to build."""

    def __init__(self, modules, optimised=False):
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        self._runtime, self.counts = _runtime(), Counter()
        machine = llvm.Target.from_default_triple().create_target_machine(opt=0, jit=True)
        (entry,) = re.findall(r'@"([^"]+)", !"kernel"', modules[0])
        module = llvm.parse_assembly(_for_the_host(modules[0]))
        for other in (*map(_for_the_host, modules[1:]), _WITH_NVVMS_RESULTS):
            module.link_in(llvm.parse_assembly(other))
        _simplify(module, machine, optimised)
        if missing := [one.name for one in module.functions if one.name.startswith(_CUDAS)]:
            raise NotImplementedError(f"This processor has no {', '.join(missing)}.")
        self.types = [str(one.type) for one in module.get_function(entry).arguments]
        module = llvm.parse_assembly(_instrumented(str(module)) + _caller(entry, self.types))
        self._engine = llvm.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()

    def launch(self, blocks, threads, arguments, writable, shared_bytes=0):
        """An array is passed as its address, and a NumPy scalar as its bytes."""
        runtime, values, regions = self._runtime, [], {}
        for argument, kind in zip(arguments, self.types, strict=True):
            assert isinstance(argument, np.ndarray) == (kind == "ptr"), f"{argument!r} for {kind}"
            if kind == "ptr":
                regions[argument.ctypes.data] = argument
                argument = np.uint64(argument.ctypes.data)
            assert (argument.dtype.kind == "f", argument.nbytes) == (kind == "double", _BYTES[kind])
            values.append(np.array(argument))
        for address, array in regions.items():
            start, size = ctypes.c_void_p(address), ctypes.c_size_t(array.nbytes)
            runtime.add_region(start, size, bool(writable(array)))
        given = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
        entry = ctypes.c_void_p(self._engine.get_function_address("caller"))
        counts = (ctypes.c_int64 * len(COUNTS)).in_dll(runtime, "counts")
        counts[:] = [0] * len(COUNTS)
        runtime.launch(entry, given, blocks, threads, ctypes.c_size_t(shared_bytes))
        self.counts.update(dict(zip(COUNTS, counts, strict=True)))
        if fault := (ctypes.c_char * 200).in_dll(runtime, "fault").value:
            raise RuntimeError(fault.decode())


def _for_the_host(text):
    text = re.sub(r"^(target |!nvvm\.annotations|!nvvmir|@\"llvm\.used).*", "", text, flags=re.M)
    text = re.sub(r" ?addrspace\(\d\)", "", text).replace("addrspacecast", "bitcast")
    return re.sub(r'@"([\w.]+)"', lambda name: f'@"{_RENAMED.get(name[1], name[1])}"', text)


def _simplify(module, machine, optimised):
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
    builder = llvm.create_pass_builder(machine, options)
    if optimised:
        passes = builder.getModulePassManager()
    else:  # only so that local values are not in memory
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
    passes.run(module, builder)


def _instrumented(text):
    """Each basic block also reports its instructions, and its longest chain of loads.

    A load waits for those that its address comes from. One of the state also waits for what the
    stores before it need, since NVIDIA's assembler cannot tell that they are to other rows.
    """
    lines, depths, stored, instructions = [], {}, 0, 0
    for line in text.splitlines():
        code = line.strip()
        if code.startswith("attributes #"):  # what LLVM found may not hold of the added calls
            line = re.sub(r"\{.*\}", "{ nounwind }", line)
        elif line.startswith("  ") and not line.startswith("   ") and code != "]":
            names = _NAME.findall(code)
            depth = 0 if " = phi " in code else max((depths.get(n, 0) for n in names), default=0)
            # LLVM may make a table of its own out of a switch.
            if (access := _ACCESS.search(code)) and "%switch.gep" not in code:
                kind, pointer, alignment, table = access.groups()
                facts = f"i32 {alignment}, i32 {int(kind == 'store')}, i32 {int(table or -1) + 1}"
                lines.append(f"  call void @on_access(ptr {pointer}, {facts})")
                if kind == "store":
                    stored = max(stored, depth)
                else:
                    depth = max(depth, stored if table else 0) + 1
            elif "@barrier(" in code:
                stored = max(depths.values(), default=0)
            if " = " in code:
                depths[names[0]] = depth
            instructions += not _FREE.search(code)
            if re.match(r"(br|ret|switch|unreachable)\b", code):
                trips = max(depths.values(), default=0)
                lines.append(f"  call void @on_basic_block(i32 {trips}, i32 {instructions})")
                depths, stored, instructions = {}, 0, 0
        lines.append(line)
    lines.append("declare void @on_access(ptr, i32, i32, i32)")
    return "\n".join([*lines, "declare void @on_basic_block(i32, i32)\n"])


def _caller(entry, types):
    lines = ["define void @caller(ptr %given) {"]
    for n, kind in enumerate(types):
        lines.append(f"%place{n} = getelementptr ptr, ptr %given, i64 {n}")
        lines.append(f"%address{n} = load ptr, ptr %place{n}")
        lines.append(f"%value{n} = load {kind}, ptr %address{n}")
    values = ", ".join(f"{kind} %value{n}" for n, kind in enumerate(types))
    return "\n".join([*lines, f'call void @"{entry}"({values})', "ret void", "}"])
