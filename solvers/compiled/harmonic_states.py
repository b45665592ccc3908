"""The expected cost of the requests in `reals[HISTORY]`, in floats. `chances` is the plain form."""

import math

from solvers.compiled.compiled_algorithm import COSTS, HARMONIC, HISTORY, CompiledForm
from solvers.compiled.jit import call_back, inlined
from solvers.compiled.servers import servers_up_to

# A state is one word, with a field of bits for each server's room. Rows 1 and 2 of `counts` and
# `reals` take turns to hold the states and their probabilities.
_SHIFT, _MASK, _TABLE, _PLACE = range(3, 7)

# Far below what a float sum of costs can show.
NEGLIGIBLE = 1e-30
TOO_MANY_STATES = -2.0


@inlined
def expected_cost(compiled: CompiledForm, length: int) -> float:
    """NaN if a callback wants the run abandoned."""
    if compiled.form != HARMONIC:
        failed = call_back(compiled.callback, length, 0.0, 0.0) < 0
        return math.nan if failed else float(compiled.reals[COSTS, 0])
    counts, servers = compiled.counts, compiled.servers
    counts[1, 0], compiled.reals[1, 0], shift = 0, 1.0, 0
    for j in range(len(servers)):
        counts[1, 0] |= compiled.capacities[j] << shift
        counts[_SHIFT, j], counts[_MASK, j] = shift, 0
        while counts[_MASK, j] >> counts[_SHIFT, j] < compiled.capacities[j]:
            counts[_MASK, j] |= 1 << shift
            shift += 1
    cost, states = 0.0, 1
    for step in range(length):
        request, now, following = compiled.reals[HISTORY, step], 1 + step % 2, 0
        first_right = servers_up_to(servers, request)
        for state in range(states):
            room, probability = counts[now, state], compiled.reals[now, state]
            left, right = first_right - 1, first_right
            while left >= 0 and not room & counts[_MASK, left]:
                left -= 1
            while right < len(servers) and not room & counts[_MASK, right]:
                right += 1
            to_left = 0.0 if left < 0 else 1.0
            if left >= 0 and right < len(servers):
                to_left = (servers[right] - request) / (servers[right] - servers[left])
            for side in range(2):
                j, chance = (right, 1 - to_left) if side else (left, to_left)
                if chance * probability > NEGLIGIBLE:
                    cost += chance * probability * abs(request - servers[j])
                    after = room - (1 << counts[_SHIFT, j])
                    following = _add(compiled, 3 - now, following, after, chance * probability)
            if following > compiled.weight:
                break
        states = following
        for state in range(states):
            counts[_TABLE, counts[_PLACE, state]] = 0
        if states > compiled.weight:
            return TOO_MANY_STATES
    return cost


@inlined
def _add(compiled: CompiledForm, row: int, states: int, room: int, probability: float) -> int:
    """Merge by open addressing. Returns the new number of states."""
    counts, size = compiled.counts, compiled.counts.shape[1]
    place = ((room * 0x2545F4914F6CDD1D) >> 33 & 0x3FFFFFFF) * size >> 30
    while counts[_TABLE, place]:
        if counts[row, counts[_TABLE, place] - 1] == room:
            compiled.reals[row, counts[_TABLE, place] - 1] += probability
            return states
        place = place + 1 if place + 1 < size else 0
    counts[_TABLE, place], counts[_PLACE, states] = states + 1, place
    counts[row, states], compiled.reals[row, states] = room, probability
    return states + 1
