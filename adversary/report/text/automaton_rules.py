"""An automaton's states as rules in words, and as a figure."""

from collections.abc import Iterator, Sequence

from adversary.checker.debts import free_sets_of
from adversary.report.figures.scene import LETTER, Label, Mark, Scene, Stroke
from adversary.report.text.phrases import point_label, shortened
from solvers.algorithms.automaton import Piece, States
from solvers.model.problem import Problem, after_serving

MOST_LISTED, _MOST_DRAWN = 120, 18
_LEFT, _WIDTH, _ROW = 1.3, 10.5, 1.0


def _situations(problem: Problem, states: States, priced: bool) -> dict[int, Sequence[int]]:
    """The room of each server in each state that has rules. For a priced one, 1 is some room."""
    if priced:
        sets = free_sets_of(problem, states).items()
        return {state: [int(j in it) for j in range(problem.k)] for state, it in sorted(sets) if it}
    order, rooms = [0], {0: problem.capacities}
    for state in order:
        for piece in states[state]:
            if piece.with_room is not None and piece.with_room not in rooms:
                rooms[piece.with_room] = after_serving(rooms[state], piece.server)
                order.append(piece.with_room)
    return dict(sorted(rooms.items()))


def _condition(pieces: Sequence[Piece], place: int) -> str:
    piece, before = pieces[place], pieces[place - 1] if place else None
    if piece.relation == "=":
        return f"x = {point_label(piece.bound)}"
    if piece.relation == "else" and not (before and before.relation != "="):
        return "any other x" if before else "any x"
    low = f"{before.bound} {'<' if before.relation == '<=' else '<='} " if before else ""
    return f"{low}x" + ("" if piece.bound is None else f" {piece.relation} {piece.bound}")


def _links(piece: Piece, states: States) -> list[str]:
    names = ("end" if it is None or not states[it] else f"q{it}" for it in piece[3:])
    return list(dict.fromkeys(names))


def rule_lines(problem: Problem, states: States, priced: bool) -> Iterator[str]:
    situations = _situations(problem, states, priced)
    yield "Start in q0. Serve a request at x by the line of the present state that fits it."
    for state, room in list(situations.items())[:MOST_LISTED]:
        free = (f"s{j}" + (f" ({it} left)" if it > 1 else "") for j, it in enumerate(room) if it)
        yield f"q{state}, with {', '.join(free)} free:"
        conditions = [_condition(states[state], at) for at in range(len(states[state]))]
        for condition, piece in zip(conditions, states[state], strict=True):
            links = _links(piece, states)
            then = links[0] + (f", or {links[-1]} if s{piece.server} is now full" if priced else "")
            yield f"  {condition:<{max(map(len, conditions))}}  use s{piece.server}, then {then}"
    if len(situations) > MOST_LISTED:
        yield f"The other {len(situations) - MOST_LISTED:,} states are in the record."


def automaton_scene(problem: Problem, states: States, priced: bool, title: str) -> Scene:
    """One line for each state that has a choice, cut into its pieces."""
    scene, situations = (
        Scene(width=_LEFT + _WIDTH + 0.4, height=1.0),
        _situations(problem, states, priced),
    )
    scene.labels += [Label((0.2, 0.35 + 0.4 * n), it) for n, it in enumerate(title.split(": ", 1))]
    choosing = [state for state, room in situations.items() if sum(map(bool, room)) > 1] or [0]
    for state in choosing[:_MOST_DRAWN]:
        scene.height += _ROW
        _draw_state(scene, problem, states, state, situations[state])
    notes = [
        "Above a piece: its server, then the next state" + " with room / when full." * priced,
        "Dark squares are free servers. States with one free server are left out.",
    ]
    if len(choosing) > _MOST_DRAWN:
        notes.append(f"{len(choosing) - _MOST_DRAWN:,} more states are in the record.")
    scene.labels += [Label((0.2, scene.height + 0.8 + 0.4 * n), it) for n, it in enumerate(notes)]
    scene.height += 0.8 + 0.4 * len(notes)
    return scene


def _draw_state(
    scene: Scene, problem: Problem, states: States, state: int, room: Sequence[int]
) -> None:
    """Pieces get equal widths, since the narrow ones matter as much. Servers keep their order."""
    pieces, y = states[state], scene.height
    width = _WIDTH / len(pieces)
    scene.labels.append(Label((0.2, y), f"q{state}"))
    for place, piece in enumerate(pieces):
        left, colour = _LEFT + place * width, "online" if piece.server % 2 else "offline"
        scene.strokes.append(Stroke((left + 0.04, y), (left + width - 0.04, y), colour))
        text = f"s{piece.server} {'/'.join(_links(piece, states))}"
        text = text if LETTER * len(text) < width * 1.15 else f"s{piece.server}"
        scene.labels.append(Label((left + width / 2, y - 0.25), text, "center", colour))
        if piece.bound is not None:
            x = left + width * (1 if problem.on_line else 0.5)
            scene.labels.append(
                Label((x, y + 0.25), shortened(point_label(piece.bound), 12), "center")
            )
    for j, server in enumerate(problem.servers if problem.on_line else ()):
        ends = [problem.servers[0], *(it.bound for it in pieces[:-1]), problem.servers[-1]]
        place = sum(not it.holds(server) for it in pieces)
        share = (server - ends[place]) / ((ends[place + 1] - ends[place]) or 1)
        at = _LEFT + (place + float(share)) * width, y
        scene.marks.append(Mark(at, "ink" if room[j] else "faint", "square", 0.14))
