"""The curve that takes smooth steel from its elastic line to its asymptote."""

from quakeida.workers.native.elementary import exp2, finish_log, split_for_log, within_reach
from quakeida.workers.native.lanes import (
    Table,
    Value,
    bunch_size,
    kernel,
    load_bunch,
    prefetch,
    store_bunch,
)
from quakeida.workers.native.materials import work
from quakeida.workers.native.materials.work import EXPONENT, POWER, SECANT, TANGENT


@kernel
def bend(table: Table, first: int, fibres: int, state: Table, ahead: int) -> None:
    """With |x| in POWER and R in EXPONENT, POWER becomes 1 + |x|^R, and SECANT its power −1/R.

    Each stage goes over all the fibres, so that the processor can overlap their arithmetic.
    The last bunch may spoil the spare rows and tangents of the next few fibres.
    """
    bunches, stride = (fibres + bunch_size() - 1) // bunch_size(), bunch_size() * work.ROWS
    ahead = _start_logs(table, first, bunches, state, ahead)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + POWER, within_reach(_get(table, row + EXPONENT) * _log(table, row)))
        ahead = _fetch(state, ahead)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + EXPONENT, -1.0 / _get(table, row + EXPONENT))
        _put(table, row + POWER, 1.0 + exp2(_get(table, row + POWER)))
        ahead = _fetch(state, ahead)
    ahead = _start_logs(table, first, bunches, state, ahead)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + SECANT, _get(table, row + EXPONENT) * _log(table, row))
        ahead = _fetch(state, ahead)
    for n in range(bunches):
        row = first + n * stride
        _put(table, row + SECANT, exp2(_get(table, row + SECANT)))


@kernel
def _get(table: Table, row: int) -> Value:
    return load_bunch(table, row, work.ROWS)


@kernel
def _put(table: Table, row: int, value: Value) -> None:
    store_bunch(table, row, work.ROWS, value)


@kernel
def _start_logs(table: Table, first: int, bunches: int, state: Table, ahead: int) -> int:
    """The first half of log2(POWER), which waits for `_log` in TANGENT and SECANT."""
    for n in range(bunches):
        row = first + n * bunch_size() * work.ROWS
        whole, s = split_for_log(_get(table, row + POWER))
        _put(table, row + TANGENT, whole)
        _put(table, row + SECANT, s)
        ahead = _fetch(state, ahead)
    return ahead


@kernel
def _log(table: Table, row: int) -> Value:
    return finish_log(_get(table, row + TANGENT), _get(table, row + SECANT))


@kernel
def _fetch(state: Table, row: int) -> int:
    """A tall frame's state outgrows the cache, so what comes next is fetched during the sums."""
    for line in range(4):
        prefetch(state, row + 2 * line)
    return row + 8
