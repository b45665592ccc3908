"""An automaton's states as rules in words."""

from collections.abc import Iterator, Sequence

from adversary.checker.debts import free_sets_of
from adversary.report.notation import point_label
from solvers.algorithms.automaton import Piece, States
from solvers.model.problem import Problem, after_serving

MAX_LISTED_STATES = 120


def free_slots_by_state(problem: Problem, states: States, priced: bool) -> dict[int, Sequence[int]]:
    """How many free slots each server has, in each state that still has requests to serve.

    A priced automaton knows only which servers are free, so its counts are 0 or 1.
    """
    if priced:
        free_sets = sorted(free_sets_of(problem, states).items())
        servers = range(problem.k)
        return {state: [int(j in free) for j in servers] for state, free in free_sets if free}
    queue, slots = [0], {0: problem.capacities}
    for state in queue:
        for piece in states[state]:
            if piece.with_room is not None and piece.with_room not in slots:
                slots[piece.with_room] = after_serving(slots[state], piece.server)
                queue.append(piece.with_room)
    return dict(sorted(slots.items()))


def next_state_names(piece: Piece, states: States) -> list[str]:
    """The next state if the server stays free, and then, if it differs, if the server fills."""
    names = ("end" if state is None or not states[state] else f"q{state}" for state in piece[3:])
    return list(dict.fromkeys(names))


def rule_lines(problem: Problem, states: States, priced: bool) -> Iterator[str]:
    slots_by_state = free_slots_by_state(problem, states, priced)
    yield "Start in q0. Serve a request at x by the line of the present state that fits it."
    for state, slots in list(slots_by_state.items())[:MAX_LISTED_STATES]:
        free = (f"s{j}" + f" ({left} left)" * (left > 1) for j, left in enumerate(slots) if left)
        yield f"q{state}, with {', '.join(free)} free:"
        pieces = states[state]
        conditions = list(map(_condition_text, pieces, (None, *pieces)))
        for condition, piece in zip(conditions, pieces, strict=True):
            names = next_state_names(piece, states)
            then = names[0] + (f", or {names[-1]} if s{piece.server} is now full" if priced else "")
            yield f"  {condition:<{max(map(len, conditions))}}  use s{piece.server}, then {then}"
    if len(slots_by_state) > MAX_LISTED_STATES:
        yield f"The other {len(slots_by_state) - MAX_LISTED_STATES:,} states are in the record."


def _condition_text(piece: Piece, previous: Piece | None) -> str:
    if piece.relation == "=":
        return f"x = {point_label(piece.bound)}"
    if piece.relation == "else" and not (previous and previous.relation != "="):
        return "any other x" if previous else "any x"
    low = f"{previous.bound} {'<' if previous.relation == '<=' else '<='} " if previous else ""
    return f"{low}x" + ("" if piece.bound is None else f" {piece.relation} {piece.bound}")
