"""A sequence in the paper's terms: its coprime parts, their tours, and its opposite form."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adversary.paper import tours
from adversary.paper.sequences import coprime_partition, opposite_form, pad_sequence
from adversary.records.kinds.sequence import Result
from adversary.report.epsilon_notation import in_epsilon, with_run
from adversary.report.notation import cost_text, point_label
from adversary.report.text.phrases import comma_list
from adversary.witness.replay import replay
from solvers import limits
from solvers.algorithms.epsilon_run import run_in_epsilon
from solvers.algorithms.online import Algorithm
from solvers.model.epsilon import CannotUseEpsilon, EpsilonNumber, Number, limit_of_ratio
from solvers.model.numbers import format_short
from solvers.model.problem import Point


def tour_analysis(result: Result, algorithm: Algorithm | None) -> Iterator[str]:
    """The lines of `explain --tours`.

    The definitions need the algorithm and the optimum to use the same slots, so a sequence on
    which they do not is first padded to full length.
    """
    try:
        yield from list(_analysis_lines(in_epsilon(result), algorithm))
    except CannotUseEpsilon:  # the padded or the opposite sequence takes another path in the code
        yield from _analysis_lines(result, algorithm)


def _analysis_lines(result: Result, algorithm: Algorithm | None) -> Iterator[str]:
    problem, given_length = result.problem, len(result.requests)
    if problem.on_line:
        yield from _opposite_form_lines(result, algorithm)
    if Counter(result.assignment) != Counter(result.optimal_assignment):
        too_long = problem.total_capacity > limits.REQUESTS
        if algorithm is None or too_long:
            obstacle = "is past the limit" if too_long else "needs the algorithm: pass --algorithm"
            yield ""
            yield "The two sides use different slots. Parts and tours need the sequence padded to"
            yield f"full length (Lemma 2.1), and that {obstacle}."
            return
        full = pad_sequence(problem, result.requests, result.optimal_assignment)
        result = _replay(algorithm, result, full)
        yield ""
        padding = comma_list(map(point_label, full[given_length:]))
        yield f"Padded to full length (Lemma 2.1) with {padding}."
        yield f"The ratio is then {_ratio_text(result.online_cost, result.optimal_cost)}"
    parts = coprime_partition(result.assignment, result.optimal_assignment)
    if problem.total_capacity > problem.k:
        yield ""
        yield "Coprime partition (Lemma 3.1)"
        for number, part in enumerate(parts, 1):
            steps = comma_list(step + 1 for step in part)
            yield f"  part {number}: steps {steps}; {_part_costs(result, part)}"
    for number, part in enumerate(parts if problem.on_line else (), 1):
        which = f", part {number}" if len(parts) > 1 else ""
        yield ""
        yield f"Tours of the characteristic permutation (optimum's server -> algorithm's){which}"
        yield from _tour_lines(result, part)


def _part_costs(result: Result, part: Sequence[int]) -> str:
    requests = [result.requests[step] for step in part]
    online, offline = (
        result.problem.cost(requests, [side[step] for step in part])
        for side in (result.assignment, result.optimal_assignment)
    )
    ratio = _ratio_text(online, offline)
    return f"online {cost_text(online)}, optimum {cost_text(offline)}, ratio {ratio}"


def _ratio_text(online: Number, offline: Number) -> str:
    limit = limit_of_ratio(online, offline)
    is_attained = not offline or online == limit * offline
    return format_short(limit) + ("" if is_attained else " in the limit")


def _replay(algorithm: Algorithm, result: Result, requests: Sequence[Point]) -> Result:
    if any(isinstance(request, EpsilonNumber) for request in requests):
        return with_run(result, run_in_epsilon(algorithm, result.problem, requests))
    return replay(algorithm, result.problem, requests)


def _opposite_form_lines(result: Result, algorithm: Algorithm | None) -> Iterator[str]:
    problem = result.problem
    form = opposite_form(problem, result.requests, result.assignment, result.optimal_assignment)
    outside = [step + 1 for step, request in enumerate(result.requests) if request != form[step]]
    yield ""
    if not outside:
        yield "The sequence is opposite (Definition 4.7): each request is between its two servers."
        return
    yield f"The sequence is not opposite (Definition 4.7): see steps {comma_list(outside)}."
    if algorithm is None:
        yield "Its opposite form needs the algorithm: pass --algorithm."
    elif (moved := _replay(algorithm, result, form)).assignment == result.assignment:
        yield f"Its opposite form (Lemma 4.5) is {comma_list(map(point_label, form))},"
        yield f"with ratio {_ratio_text(moved.online_cost, moved.optimal_cost)}"
    else:
        yield "It has no opposite form by Lemma 4.5: the algorithm is not faithful on it."


def _tour_lines(result: Result, part: Sequence[int]) -> Iterator[str]:
    step_of = {result.optimal_assignment[step]: step for step in part}
    cycles = tours.cycles({j: result.assignment[step] for j, step in step_of.items()})
    for cycle in (cycle for cycle in cycles if len(cycle) > 1):
        length = tours.length([result.problem.servers[j] for j in cycle])
        conflicts = tours.conflicting_pairs(cycle)
        consuming = (f"(r{step_of[a] + 1}, r{step_of[b] + 1})" for a, b in conflicts)
        detours = (" -> ".join(map(str, path)) for path in tours.detours(cycle))
        yield f"  servers {' -> '.join(map(str, [*cycle, cycle[0]]))}, length {cost_text(length)}"
        yield f"    turning points     {comma_list(tours.turning_points(cycle))}"
        yield f"    conflicting pairs  {comma_list(conflicts)}"
        yield f"    consuming pairs    {comma_list(consuming)}"
        yield f"    detours            {comma_list(detours) or 'none'}"
    if fixed := [cycle[0] for cycle in cycles if len(cycle) == 1]:
        yield f"  both sides agree on servers {comma_list(fixed)}"
