"""Running a compiled form one request at a time: start, ask (as often as wanted), commit."""

from solvers.compiled.augmenting_paths import (
    augment,
    find_paths,
    insert_sorted,
    robust_entry,
    work_function_choice,
)
from solvers.compiled.compiled_algorithm import (
    AUTOMATON,
    CUT,
    END,
    FREE_BITS,
    HISTORY,
    ORDERED,
    ROBUST_MATCHING,
    ROOM,
    SERVER,
    STATE,
    THRESHOLD,
    USED,
    WHEN_FULL,
    WITH_ROOM,
    WORK_FUNCTION,
    CompiledForm,
)
from solvers.compiled.jit import call_back, inlined
from solvers.compiled.servers import free_all, free_at_or_after, free_at_or_before, servers_up_to


@inlined
def start(compiled: CompiledForm) -> None:
    for j in range(len(compiled.servers)):
        compiled.counts[ROOM, j] = compiled.capacities[j]
    free_all(compiled.counts[FREE_BITS], len(compiled.servers))
    compiled.counts[STATE, 0] = 0


@inlined
def prepare(compiled: CompiledForm, step: int) -> None:
    """Call before the first `ask` of each step."""
    if compiled.form == ROBUST_MATCHING:
        find_paths(compiled, step)


@inlined
def rule_choice(compiled: CompiledForm, request: float, bit: int) -> int:
    """A threshold rule's server, given that `bit` servers are at or left of the request."""
    left = free_at_or_before(compiled.counts[FREE_BITS], bit)
    right = free_at_or_after(compiled.counts[FREE_BITS], bit + 1)
    return (left if request <= compiled.cuts[left, right] else right) - 1


@inlined
def piece_of(compiled: CompiledForm, request: float) -> int:
    piece = compiled.counts[STATE, 0]
    while request > compiled.cuts[piece, CUT]:
        piece += 1
    return int(piece)


@inlined
def ask(compiled: CompiledForm, step: int, request: float) -> int:
    """The server for the request, or -1 if a callback wants the run abandoned."""
    if compiled.form == THRESHOLD:
        return rule_choice(compiled, request, servers_up_to(compiled.servers, request))
    if compiled.form == AUTOMATON:
        return int(compiled.cuts[piece_of(compiled, request), SERVER])
    if compiled.form == WORK_FUNCTION:
        return work_function_choice(compiled, step, request)
    if compiled.form == ROBUST_MATCHING:
        return int(compiled.counts[END, robust_entry(compiled, request)])
    j = call_back(compiled.callback, step, compiled.reals[HISTORY, max(step - 1, 0)], request)
    return j if 0 <= j < len(compiled.servers) and compiled.counts[ROOM, j] > 0 else -1


@inlined
def commit(compiled: CompiledForm, step: int, request: float, j: int) -> None:
    compiled.reals[HISTORY, step] = request
    compiled.counts[ROOM, j] -= 1
    if compiled.counts[ROOM, j] == 0:
        compiled.counts[FREE_BITS, (j + 1) >> 6] &= ~(1 << ((j + 1) & 63))
    if compiled.form == WORK_FUNCTION:
        insert_sorted(compiled.reals[ORDERED], step, request)
        insert_sorted(compiled.reals[USED], step, compiled.servers[j])
    elif compiled.form == ROBUST_MATCHING:
        augment(compiled, step, request)
    elif compiled.form == AUTOMATON:
        link = WITH_ROOM if compiled.counts[ROOM, j] else WHEN_FULL
        compiled.counts[STATE, 0] = compiled.cuts[piece_of(compiled, request), link]
