"""Running a compiled algorithm of any kind on a sequence.

For a deterministic one call `start_sequence`, and then at each step `choose_server` for as many
trial requests as wanted, and `serve_request` once. `step` counts the requests served.
For a randomised one, store the whole sequence with `store_request` and call `expected_cost`.
"""

import math

from solvers.compiled.augmenting_paths import (
    augment,
    first_on_path,
    reset_path,
    robust_boundary,
    update_paths,
)
from solvers.compiled.automaton_table import advance_automaton, piece_index
from solvers.compiled.compiled_algorithm import CompiledAlgorithm, Kind
from solvers.compiled.harmonic_states import harmonic_cost
from solvers.compiled.jit import call_back, inlined
from solvers.compiled.servers import count_up_to, free_all, take_slot
from solvers.compiled.threshold_table import threshold_choice
from solvers.compiled.work_function_sweep import (
    insert_sorted,
    work_function_boundary,
    work_function_choice,
)

# A callback's answer when the run must be abandoned: the time is up, or the algorithm failed.
NO_ANSWER = -1


@inlined
def start_sequence(algorithm: CompiledAlgorithm) -> None:
    """Forget the last sequence. Arrays indexed by step are not cleared, only overwritten."""
    free_all(algorithm.servers)
    algorithm.automaton.state[0] = 0
    if algorithm.kind == Kind.ROBUST_MATCHING:
        for server in range(len(algorithm.servers.positions)):
            reset_path(algorithm.robust_matching, algorithm.servers, server)


@inlined
def choose_server(algorithm: CompiledAlgorithm, step: int, request: float) -> int:
    """The free server that the algorithm would give the request, or NO_ANSWER. Changes nothing."""
    servers = algorithm.servers
    if algorithm.kind == Kind.THRESHOLD_RULE:
        passed = count_up_to(servers.positions, request)
        return threshold_choice(algorithm.thresholds, servers, request, passed)
    if algorithm.kind == Kind.AUTOMATON:
        return int(algorithm.automaton.pieces[piece_index(algorithm.automaton, request)].server)
    if algorithm.kind == Kind.WORK_FUNCTION:
        return work_function_choice(algorithm.work_function, servers, step, request)
    if algorithm.kind == Kind.ROBUST_MATCHING:
        matching = algorithm.robust_matching
        return int(matching.paths[first_on_path(matching, servers.positions, request)].end)
    previous = algorithm.requests[max(step - 1, 0)]
    server = call_back(algorithm.callback.address, step, previous, request)
    return server if 0 <= server < len(servers.room) and servers.room[server] > 0 else NO_ANSWER


@inlined
def guess_boundary(algorithm: CompiledAlgorithm, step: int, left: int, right: int) -> float:
    """Where the choice should change between two neighbouring free servers, or NaN if unknown."""
    positions = algorithm.servers.positions
    if algorithm.kind == Kind.WORK_FUNCTION:
        work = algorithm.work_function
        return work_function_boundary(work, step, positions[left], positions[right])
    if algorithm.kind == Kind.ROBUST_MATCHING:
        return robust_boundary(algorithm.robust_matching, positions, left, right)
    return math.nan


@inlined
def store_request(algorithm: CompiledAlgorithm, step: int, request: float) -> None:
    """Append to `algorithm.requests`, whose first `step` entries are the sequence so far."""
    if step >= len(algorithm.requests):
        raise IndexError("no room for another request")
    algorithm.requests[step] = request


@inlined
def serve_request(algorithm: CompiledAlgorithm, step: int, request: float, server: int) -> None:
    """Give the request the `server` that `choose_server` named, and update the state."""
    servers = algorithm.servers
    store_request(algorithm, step, request)
    take_slot(servers, server)
    if algorithm.kind == Kind.WORK_FUNCTION:
        insert_sorted(algorithm.work_function.sorted_requests, step, request)
        insert_sorted(algorithm.work_function.used_slots, step, servers.positions[server])
    elif algorithm.kind == Kind.ROBUST_MATCHING:
        augment(algorithm.robust_matching, servers.positions, step, request)
        update_paths(algorithm.robust_matching, servers, algorithm.requests[: step + 1], server)
    elif algorithm.kind == Kind.AUTOMATON:
        advance_automaton(algorithm.automaton, request, servers.room[server])


@inlined
def expected_cost(algorithm: CompiledAlgorithm, length: int) -> float:
    """For the first `length` stored requests. It may be TOO_MANY_STATES, or NaN for no answer."""
    if algorithm.kind == Kind.HARMONIC:
        requests = algorithm.requests[:length]
        return harmonic_cost(algorithm.harmonic, algorithm.servers.positions, requests)
    if call_back(algorithm.callback.address, length, 0.0, 0.0) == NO_ANSWER:
        return math.nan
    return float(algorithm.callback.expected_cost[0])
