"""The paper's two adversaries, and how a found sequence compares with them."""

from fractions import Fraction
from itertools import groupby
from typing import Literal

from adversary.paper.bounds import catalogue_name, span
from adversary.records.kinds.sequence import Result
from adversary.witness.replay import replay
from solvers.algorithms.online import Algorithm, forked_state, play, requests_of, serve
from solvers.errors import InputError, unknown
from solvers.model.problem import Point, Problem
from solvers.model.state import State
from solvers.user.watchdog import output_suppressed

THEOREMS = {"greedy": "Theorem 5.1", "mpfs": "Theorem 6.1"}


def construct(name: str, algorithm: Algorithm, problem: Problem, mirror: bool = False) -> Result:
    """Play one of THEOREMS against the algorithm, reflected if `mirror`."""
    if name not in THEOREMS:
        raise unknown("construction", name, THEOREMS)
    if not problem.on_line:
        raise InputError("the paper's constructions are defined on a line only.")
    problem.require_room_for(problem.total_capacity)
    with algorithm.guard(None), output_suppressed():
        requests = (
            greedy_sequence(problem) if name == "greedy" else _mpfs_sequence(algorithm, problem)
        )
    requests = mirror_image(problem, requests) if mirror else requests
    return replay(algorithm, problem, requests, construction=THEOREMS[name])


def construction_for(algorithm: Algorithm, problem: Problem) -> Result | None:
    """The construction to set beside a record, if the paper has one for the problem."""
    if not problem.on_line:
        return None
    if (
        catalogue_name(algorithm.name) == "grdy"
        and problem.equidistant
        and len(set(problem.capacities)) == 1
    ):
        assert algorithm.rule
        return construct("greedy", algorithm, problem, mirror=algorithm.rule.ties == "left")
    return construct("mpfs", algorithm, problem)


def greedy_round(problem: Problem) -> list[Fraction]:
    """Halfway along the first gap, then every server but the first."""
    return [sum(problem.servers[:2]) / Fraction(len(problem.servers[:2])), *problem.servers[1:]]


def greedy_sequence(problem: Problem) -> list[Fraction]:
    """Theorem 5.1. Each request is repeated in a row: whole rounds, as printed, fall short."""
    rounds = min(problem.capacities)
    extra = [problem.servers[j] for j in problem.servers_to_fill([rounds] * problem.k)]
    return extra + [request for request in greedy_round(problem) for _ in range(rounds)]


def feature_points(algorithm: Algorithm, problem: Problem) -> list[int]:
    """Definition 6.4, counted from 0, with p_0 = 0 in front. Found by asking the algorithm."""
    points, start = [0], _with_one_slot_each(algorithm, problem)
    while True:
        state, following = start, []
        for j in range(points[-1] + 1, problem.k - 1):
            state = serve(algorithm, forked_state(algorithm, problem, state), problem.servers[j])
            # SPEC(i, j): with everything after i up to j full, a request on j goes back to i.
            if (
                algorithm.choose(forked_state(algorithm, problem, state), problem.servers[j])
                == points[-1]
            ):
                following.append(j)
        if not following:
            return points
        points.append(following[-1])


def _with_one_slot_each(algorithm: Algorithm, problem: Problem) -> State:
    """The state after requests on the servers have left each of them one free slot."""
    return play(
        algorithm, problem, (problem.servers[j] for j in problem.servers_to_fill([1] * problem.k))
    )


def _mpfs_sequence(algorithm: Algorithm, problem: Problem) -> list[Fraction]:
    """The requests of Theorem 6.1's adaptive adversary against this algorithm."""
    if problem.k == 1:
        return [problem.servers[0]]
    points, servers = feature_points(algorithm, problem), problem.servers
    last, state = points[-1], _with_one_slot_each(algorithm, problem)
    for j in range(last):
        if j not in points:
            state = serve(algorithm, state, servers[j])
    gap = servers[last + 1] - servers[last]
    request = servers[0] + (servers[last + 1] - servers[0]) * span(problem) / (span(problem) + gap)
    while state.free:
        state = serve(algorithm, state, request)
        if request in (servers[0], servers[-1]):
            break
        request = servers[state.history[-1][1]]
    return list(requests_of(state))


def mirror_image(problem: Problem, requests: list[Point]) -> list[Point]:
    return [problem.servers[0] + problem.servers[-1] - request for request in requests]


def costly_requests(result: Result) -> list[Point]:
    """The requests that the algorithm serves at a distance above 0."""
    steps = zip(result.requests, result.assignment, strict=True)
    return [request for request, j in steps if result.problem.distance(request, j)]


def likeness(found: Result, paper: Result) -> Literal["yes", "without repeats", "no"]:
    """Whether the two are the same, up to mirror image and requests that cost nothing.

    Above capacity 1 the paper repeats each request. A find that does not is "without repeats".
    """
    ours, theirs = costly_requests(found), costly_requests(paper)
    symmetric = found.problem.gaps == found.problem.gaps[::-1]
    orientations = [ours, mirror_image(found.problem, ours)] if symmetric else [ours]
    if theirs in orientations:
        return "yes"
    return (
        "without repeats" if [request for request, _ in groupby(theirs)] in orientations else "no"
    )
