"""The figure of an automaton: for each state, which requests go to which server."""

from collections.abc import Sequence

from adversary.report.figures.scene import LETTER_WIDTH, Label, Mark, Scene, Stroke
from adversary.report.notation import point_label
from adversary.report.text.automaton_rules import free_slots_by_state, next_state_names
from solvers.algorithms.automaton import States
from solvers.model.problem import Problem

_MAX_STATES = 18
_LEFT, _WIDTH, _ROW_HEIGHT = 1.3, 10.5, 1.0


def automaton_scene(problem: Problem, states: States, priced: bool, title: list[str]) -> Scene:
    """One row for each state that has a choice of servers, divided into the state's pieces."""
    scene = Scene(width=_LEFT + _WIDTH + 0.4, height=1.0)
    scene.labels += [Label((0.2, 0.35 + 0.4 * n), line) for n, line in enumerate(title)]
    slots = free_slots_by_state(problem, states, priced)
    with_choice = [state for state in slots if sum(map(bool, slots[state])) > 1] or [0]
    for state in with_choice[:_MAX_STATES]:
        scene.height += _ROW_HEIGHT
        _draw_state(scene, problem, states, state, slots[state])
    notes = [
        "Above a piece: its server, then the next state" + " with room / when full." * priced,
        "Dark squares are free servers. States with one free server are left out.",
    ]
    if len(with_choice) > _MAX_STATES:
        notes.append(f"{len(with_choice) - _MAX_STATES:,} more states are in the record.")
    for n, note in enumerate(notes):
        scene.labels.append(Label((0.2, scene.height + 0.8 + 0.4 * n), note))
    scene.height += 0.8 + 0.4 * len(notes)
    return scene


def _draw_state(
    scene: Scene, problem: Problem, states: States, state: int, free_slots: Sequence[int]
) -> None:
    """All pieces are drawn equally wide, since a narrow one matters as much as a wide one."""
    pieces, y = states[state], scene.height
    width = _WIDTH / len(pieces)
    scene.labels.append(Label((0.2, y), f"q{state}"))
    for index, piece in enumerate(pieces):
        left, colour = _LEFT + index * width, "online" if piece.server % 2 else "offline"
        scene.strokes.append(Stroke((left + 0.04, y), (left + width - 0.04, y), colour))
        text = f"s{piece.server} {'/'.join(next_state_names(piece, states))}"
        text = text if LETTER_WIDTH * len(text) < width * 1.15 else f"s{piece.server}"
        scene.labels.append(Label((left + width / 2, y - 0.25), text, "center", colour))
        if piece.bound is not None:
            x = left + width * (1 if problem.on_line else 0.5)
            scene.labels.append(Label((x, y + 0.25), point_label(piece.bound, 12), "center"))
    ends = [problem.servers[0], *(piece.bound for piece in pieces[:-1]), problem.servers[-1]]
    for j, server in enumerate(problem.servers if problem.on_line else ()):
        index = sum(not piece.holds(server) for piece in pieces)
        share = (server - ends[index]) / ((ends[index + 1] - ends[index]) or 1)
        position = _LEFT + (index + float(share)) * width, y
        scene.marks.append(Mark(position, "ink" if free_slots[j] else "faint", "square", 0.14))
