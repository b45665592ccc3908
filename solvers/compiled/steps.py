"""Running a machine one request at a time: start, ask (as often as wanted), commit."""

from solvers.compiled.free_set import free_all, free_at_or_after, free_at_or_before, servers_up_to
from solvers.compiled.jit import call_back, part
from solvers.compiled.lookback import (
    augment,
    find_paths,
    insert_sorted,
    robust_entry,
    work_function_choice,
)
from solvers.compiled.machine import (
    END,
    FREE_BITS,
    HISTORY,
    ORDERED,
    ROBUST_MATCHING,
    ROOM,
    THRESHOLD,
    USED,
    WORK_FUNCTION,
    Machine,
)


@part
def start(machine: Machine) -> None:
    for j in range(len(machine.servers)):
        machine.counts[ROOM, j] = machine.capacities[j]
    free_all(machine.counts[FREE_BITS], len(machine.servers))


@part
def prepare(machine: Machine, step: int) -> None:
    """Call before the first `ask` of each step."""
    if machine.form == ROBUST_MATCHING:
        find_paths(machine, step)


@part
def rule_choice(machine: Machine, request: float, bit: int) -> int:
    """A threshold rule's server, given that `bit` servers are at or left of the request."""
    left = free_at_or_before(machine.counts[FREE_BITS], bit)
    right = free_at_or_after(machine.counts[FREE_BITS], bit + 1)
    return (left if request <= machine.cuts[left, right] else right) - 1


@part
def ask(machine: Machine, step: int, request: float) -> int:
    """The server for the request, or -1 if a callback wants the run abandoned."""
    if machine.form == THRESHOLD:
        return rule_choice(machine, request, servers_up_to(machine.servers, request))
    if machine.form == WORK_FUNCTION:
        return work_function_choice(machine, step, request)
    if machine.form == ROBUST_MATCHING:
        return int(machine.counts[END, robust_entry(machine, request)])
    j = call_back(machine.callback, step, machine.reals[HISTORY, max(step - 1, 0)], request)
    return j if 0 <= j < len(machine.servers) and machine.counts[ROOM, j] > 0 else -1


@part
def commit(machine: Machine, step: int, request: float, j: int) -> None:
    machine.reals[HISTORY, step] = request
    machine.counts[ROOM, j] -= 1
    if machine.counts[ROOM, j] == 0:
        machine.counts[FREE_BITS, (j + 1) >> 6] &= ~(1 << ((j + 1) & 63))
    if machine.form == WORK_FUNCTION:
        insert_sorted(machine.reals[ORDERED], step, request)
        insert_sorted(machine.reals[USED], step, machine.servers[j])
    elif machine.form == ROBUST_MATCHING:
        augment(machine, step, request)
