"""Plans: recipes for a sequence that stay on the algorithm's decision edges as they change.

A plan has one row for each slot of the optimum, in the order of a queue. The row's request
starts at its anchor and may be nudged to the nearest edge. A row that chases is played as soon
as the algorithm has taken its slot.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.augmenting_paths import insert_sorted
from solvers.compiled.compiled_algorithm import (
    AUTOMATON,
    CLOSED,
    CUT,
    FREE_BITS,
    HARMONIC,
    HISTORY,
    ROOM,
    STATE,
    THRESHOLD,
    CompiledForm,
)
from solvers.compiled.harmonic_states import TOO_MANY_STATES, expected_cost
from solvers.compiled.jit import Floats, Ints, inlined
from solvers.compiled.servers import free_at_or_after, free_at_or_before, servers_up_to
from solvers.compiled.serving import ask, commit, piece_of, prepare, rule_choice, start

# The last two columns are filled in by playing the plan.
SLOT, ANCHOR, NUDGE, CHASES, REQUEST, CHOICE = range(6)
COLUMNS = 6
# A nudge's sign is its direction. Size 1 ends just across the edge, size 2 just short of it.
ACROSS, SHORT = 1, 2
ABANDONED = -1.0

# Standing off an edge costs a little, so a ratio that is attained beats one that is approached.
_HAIR = 1e-9
# An expected cost may be as small as this hair, and must keep its digits.
OBLIVIOUS_HAIR = 2.0**-22
FINE, COARSE = 2.0**-26, 2.0**-9
_ZERO_COST = 1e-11
# Among equal ratios, the plan with fewer costly requests wins.
_PRICE_OF_LENGTH = 1e-12


Plan = Floats


class ScoredPlan(NamedTuple):
    """A played plan, and its ratio as floats estimate it."""

    score: float
    plan: Plan


def rescale_plan(plan: Plan, old_slots: Floats, new_slots: Floats) -> Plan:
    """The plan for another layout on the line. Each request keeps its share of its gap."""
    rescaled = plan.copy()
    for column in (ANCHOR, REQUEST):
        rescaled[:, column] = np.interp(plan[:, column], old_slots, new_slots)
    return rescaled


class Workspace(NamedTuple):
    """The problem as plans see it, with scratch space."""

    slots: Floats
    server_of_slot: Ints
    first_slot: Ints
    # Empty on a line.
    distances: Floats
    row_of_slot: Ints
    played: Ints
    by_slot: Floats
    # Edges found lately. An algorithm that ignores its history keeps them where they were.
    hints: Floats
    # How finely an edge is located where it has to be probed for.
    grain: float


def new_workspace(compiled: CompiledForm, distances: Floats, grain: float) -> Workspace:
    owners = np.repeat(np.arange(len(compiled.servers)), compiled.capacities)
    slots, hints = compiled.servers[owners], np.zeros((4093, 2))
    first_slot = np.cumsum(compiled.capacities) - compiled.capacities
    rows, played = np.zeros((2, len(slots)), dtype=np.int64)
    return Workspace(slots, owners, first_slot, distances, rows, played, slots.copy(), hints, grain)


@inlined
def _next_free(compiled: CompiledForm, bit: int, rightwards: bool) -> int:
    """The next free server's bit, or 0 if there is none."""
    bits = compiled.counts[FREE_BITS]
    found = free_at_or_after(bits, bit + 1) if rightwards else free_at_or_before(bits, bit - 1)
    return found if found <= len(compiled.servers) else 0


@inlined
def _table_edge(
    compiled: CompiledForm, request: float, j: int, rightwards: bool
) -> tuple[float, float]:
    """The points just short of the nearest edge and just across it."""
    other = _next_free(compiled, j + 1, rightwards)
    if other == 0:
        return request, request
    low = compiled.cuts[min(j + 1, other), max(j + 1, other)]
    return _around(low, compiled.ties_left, rightwards)


@inlined
def _piece_edge(compiled: CompiledForm, request: float, rightwards: bool) -> tuple[float, float]:
    piece = piece_of(compiled, request) - (0 if rightwards else 1)
    if piece < compiled.counts[STATE, 0] or compiled.cuts[piece, CUT] == math.inf:
        return request, request
    return _around(compiled.cuts[piece, CUT], compiled.cuts[piece, CLOSED] > 0, rightwards)


@inlined
def _around(cut: float, closed: bool, rightwards: bool) -> tuple[float, float]:
    beyond = np.nextafter(cut, math.inf)
    low, high = (cut, beyond + _HAIR) if closed else (cut - _HAIR, beyond)
    return (low, high) if rightwards else (high, low)


@inlined
def _probed_edge(
    compiled: CompiledForm, workspace: Workspace, step: int, row: Floats, j: int
) -> tuple[float, float]:
    """The same for any algorithm: walk the free servers until the answer changes, then bisect."""
    request, rightwards, hints, grain = (
        row[ANCHOR],
        row[NUDGE] > 0,
        workspace.hints,
        workspace.grain,
    )
    near, far = request, request
    bit = servers_up_to(compiled.servers, request) + (0 if rightwards else 1)
    while far == near:
        bit = _next_free(compiled, bit, rightwards)
        if bit == 0:
            return request, request
        far = compiled.servers[bit - 1]
        if far != near and ask(compiled, step, far) == j:
            near = far
    hint = hints[(j * len(compiled.servers) + bit) % len(hints)]
    forwards = grain if rightwards else -grain
    # All probes are on a lattice, so that the edge found does not depend on the guesses.
    before = np.rint(row[REQUEST] / grain) * grain
    for attempt in range(200):
        if attempt < 2:  # where this row's edge was last time
            probe = before + attempt * (forwards if before == near else -forwards)
        elif attempt < 4:
            probe = hint[attempt - 2]
        elif attempt == 4:
            probe = near + forwards if near == request else near
        else:
            probe = np.rint((near + far) / 2 / grain) * grain
        if min(near, far) < probe < max(near, far):
            near, far = (probe, far) if ask(compiled, step, probe) == j else (near, probe)
        elif attempt > 4:
            break
    hint[0], hint[1] = near, far
    return near, far


@inlined
def _distance(workspace: Workspace, a: float, b: float) -> float:
    return float(workspace.distances[int(a), int(b)]) if len(workspace.distances) else abs(a - b)


@inlined
def _offline_cost(workspace: Workspace) -> float:
    """On a line the optimum. Elsewhere the cost of the plan's own slots, which is never less."""
    if len(workspace.distances) == 0:
        for rank in range(1, len(workspace.slots)):  # by slot, the requests are nearly sorted
            insert_sorted(workspace.by_slot, rank, workspace.by_slot[rank])
    cost = 0.0
    for slot in range(len(workspace.slots)):
        cost += _distance(workspace, workspace.by_slot[slot], workspace.slots[slot])
    return cost


@inlined
def _score(workspace: Workspace, online: float, costly: int) -> float:
    ratio = max(online, _ZERO_COST) / max(_offline_cost(workspace), _ZERO_COST)
    return ratio * (1 - _PRICE_OF_LENGTH * costly)


@inlined
def _play_obliviously(
    compiled: CompiledForm, workspace: Workspace, plan: Floats, played: Floats
) -> float:
    """Against a randomised algorithm there is no choice to chase, and no edge to look for.

    A nudge is a hair, or half of the way to the next server; chasing then adds the hair.
    """
    costly = 0
    for row in range(len(plan)):
        slot, request, nudge = int(plan[row, SLOT]), plan[row, ANCHOR], plan[row, NUDGE]
        beyond = workspace.server_of_slot[slot] + (1 if nudge > 0 else -1)
        if nudge != 0 and 0 <= beyond < len(compiled.servers):
            gap = compiled.servers[beyond] - workspace.slots[slot]
            hair = OBLIVIOUS_HAIR if abs(nudge) == ACROSS or plan[row, CHASES] else 0.0
            request += gap * (hair + 0.5 * (abs(nudge) == SHORT))
        for column in range(REQUEST):
            played[row, column] = plan[row, column]
        played[row, REQUEST] = workspace.by_slot[slot] = compiled.reals[HISTORY, row] = request
        costly += request != workspace.slots[slot]
    online = expected_cost(compiled, len(plan))
    if online == TOO_MANY_STATES:
        return 0.0
    # Rounding makes a hair's cost uneven, and must not pay for more hairs.
    return ABANDONED if math.isnan(online) else _score(workspace, online, 10**6 * costly)


@inlined
def play_plan(compiled: CompiledForm, workspace: Workspace, plan: Floats, played: Floats) -> float:
    """The plan's score. `played` gets its rows in the order of play, which is the same plan."""
    if compiled.form >= HARMONIC:
        return _play_obliviously(compiled, workspace, plan, played)
    for row in range(len(plan)):
        workspace.row_of_slot[int(plan[row, SLOT])], workspace.played[row] = row, 0
    start(compiled)
    online, costly, front, row = 0.0, 0, 0, -1
    for step in range(len(plan)):
        if row < 0 or workspace.played[row] or not plan[row, CHASES]:
            while workspace.played[front]:
                front += 1
            row = front
        workspace.played[row] = 1
        prepare(compiled, step)
        slot, request, nudge = int(plan[row, SLOT]), plan[row, ANCHOR], plan[row, NUDGE]
        if compiled.form == THRESHOLD and request == workspace.slots[slot]:  # no need to locate it
            j = rule_choice(compiled, request, workspace.server_of_slot[slot] + 1)
        else:
            j = ask(compiled, step, request)
        if nudge != 0 and j >= 0:
            if compiled.form == THRESHOLD:
                short, across = _table_edge(compiled, request, j, nudge > 0)
            elif compiled.form == AUTOMATON:
                short, across = _piece_edge(compiled, request, nudge > 0)
            else:
                short, across = _probed_edge(compiled, workspace, step, plan[row], j)
            request = across if abs(nudge) == ACROSS else short
            j = ask(compiled, step, request)
        if j < 0:
            return ABANDONED
        for column in range(REQUEST):
            played[step, column] = plan[row, column]
        played[step, REQUEST], played[step, CHOICE] = request, j
        workspace.by_slot[slot] = request
        cost = _distance(workspace, request, compiled.servers[j])
        online, costly = online + cost, costly + (cost > 0)
        taken = workspace.first_slot[j] + compiled.capacities[j] - compiled.counts[ROOM, j]
        commit(compiled, step, request, j)
        row = workspace.row_of_slot[taken]
    return _score(workspace, online, costly)
