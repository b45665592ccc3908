"""A sequence in the paper's terms: its coprime parts, their tours, and its opposite form."""

from collections import Counter
from collections.abc import Iterator, Sequence

from adversary.paper import tours
from adversary.paper.comparison import Comparison
from adversary.paper.constructions import costly_requests, likeness
from adversary.paper.sequences import coprime_partition, opposite_form, padded
from adversary.records.kinds.sequence import Result
from adversary.report.text.phrases import listed, point_label
from adversary.witness.replay import replay
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.model.numbers import brief, ratio_of


def anatomy(result: Result, algorithm: Algorithm | None) -> Iterator[str]:
    """The definitions need both sides to use the same slots, so the sequence may be padded."""
    problem, given = result.problem, len(result.requests)
    if problem.on_line:
        yield from _opposite(result, algorithm)
    if Counter(result.assignment) != Counter(result.optimal_assignment):
        too_long = problem.total_capacity > limits.REQUESTS
        if algorithm is None or too_long:
            obstacle = "is past the limit" if too_long else "needs the algorithm: pass --algorithm"
            yield ""
            yield "The two sides use different slots. Parts and tours need the sequence padded to"
            yield f"full length (Lemma 2.1), and that {obstacle}."
            return
        full = padded(problem, result.requests, result.optimal_assignment)
        result = replay(algorithm, problem, full)
        yield ""
        yield f"Padded to full length (Lemma 2.1) with {listed(map(point_label, full[given:]))}."
        yield f"The ratio is then {brief(result.ratio)}"
    parts = coprime_partition(result.assignment, result.optimal_assignment)
    if problem.total_capacity > problem.k:
        yield ""
        yield "Coprime partition (Lemma 3.1)"
        for number, part in enumerate(parts, 1):
            yield f"  part {number}: steps {listed(n + 1 for n in part)}; {_costs(result, part)}"
    for number, part in enumerate(parts if problem.on_line else (), 1):
        which = f", part {number}" if len(parts) > 1 else ""
        yield ""
        yield f"Tours of the characteristic permutation (optimum's server -> algorithm's){which}"
        yield from _tours(result, part)


def _costs(result: Result, part: Sequence[int]) -> str:
    requests = [result.requests[step] for step in part]
    online, offline = (
        result.problem.cost(requests, [side[step] for step in part])
        for side in (result.assignment, result.optimal_assignment)
    )
    ratio = ratio_of(online, offline)
    return f"online {brief(online)}, optimum {brief(offline)}, ratio {brief(ratio)}"


def _opposite(result: Result, algorithm: Algorithm | None) -> Iterator[str]:
    problem = result.problem
    form = opposite_form(problem, result.requests, result.assignment, result.optimal_assignment)
    outside = [n for n, (a, b) in enumerate(zip(form, result.requests, strict=True), 1) if a != b]
    yield ""
    if not outside:
        yield "The sequence is opposite (Definition 4.7): each request is between its two servers."
        return
    yield f"The sequence is not opposite (Definition 4.7): see steps {listed(outside)}."
    if algorithm is None:
        yield "Its opposite form needs the algorithm: pass --algorithm."
    elif (moved := replay(algorithm, problem, form)).assignment == result.assignment:
        yield f"Its opposite form (Lemma 4.5) is {listed(map(point_label, form))},"
        yield f"with ratio {brief(moved.ratio)}"
    else:
        yield "It has no opposite form by Lemma 4.5: the algorithm is not faithful on it."


def _tours(result: Result, part: Sequence[int]) -> Iterator[str]:
    step_of = {result.optimal_assignment[step]: step for step in part}
    found = tours.cycles({j: result.assignment[step] for j, step in step_of.items()})
    for cycle in (it for it in found if len(it) > 1):
        length = tours.length([result.problem.servers[j] for j in cycle])
        conflicts = tours.conflicting_pairs(cycle)
        consuming = (f"(r{step_of[a] + 1}, r{step_of[b] + 1})" for a, b in conflicts)
        detours = (" -> ".join(map(str, path)) for path in tours.detours(cycle))
        yield f"  servers {' -> '.join(map(str, [*cycle, cycle[0]]))}, length {brief(length)}"
        yield f"    turning points     {listed(tours.turning_points(cycle))}"
        yield f"    conflicting pairs  {listed(conflicts)}"
        yield f"    consuming pairs    {listed(consuming)}"
        yield f"    detours            {listed(detours) or 'none'}"
    if fixed := [cycle[0] for cycle in found if len(cycle) == 1]:
        yield f"  both sides agree on servers {listed(fixed)}"


def beside_the_paper(comparison: Comparison) -> Iterator[str]:
    found, paper = comparison.result, comparison.construction
    if paper is None:
        if not found.problem.on_line:
            yield "The paper has no construction for a finite metric."
        elif found.problem.total_capacity > limits.REQUESTS:
            yield "The paper's construction would have more requests than the limit."
        else:
            yield "Pass --algorithm to play the paper's adversary against this function."
        return
    yield f"The paper's construction ({paper.details['construction']})"
    yield f"  requests  {listed(map(point_label, paper.requests))}"
    yield f"  ratio     {brief(paper.ratio)}"
    if comparison.published.formula:
        yield f"  published {comparison.published.formula}"
    else:
        yield "  The theorem is about MPFS rules, and promises nothing for other algorithms."
    if (alike := likeness(found, paper)) != "no":
        sameness = "The same sequence" if alike == "yes" else "The record is one round of it"
        yield f"  {sameness}, up to mirror image and requests that cost nothing."
        return
    relation = "a higher" if found.ratio > paper.ratio else "a lower"
    relation = "the same" if found.ratio == paper.ratio else relation
    yield f"  A different sequence. The record has {relation} ratio."
    for name, it in (("the record", found), ("the paper", paper)):
        between = listed(point_label(r) for r in it.requests if r not in it.problem.servers)
        sizes = f"{len(it.requests)} requests, {len(costly_requests(it))} with a cost"
        yield f"  {name}: {sizes}; off the servers: {between or 'none'}"
