"""The figure of a sequence: the servers in a row, and below them one row for each request."""

import math
from itertools import chain

from adversary.inputs.problems import problem_text
from adversary.records.kinds.sequence import Result
from adversary.report.epsilon_notation import in_epsilon
from adversary.report.figures.graph_figure import draw_graph
from adversary.report.figures.scene import LETTER_WIDTH, Label, Mark, Scene, Stroke
from adversary.report.notation import SequenceText, point_label, short_name
from solvers.model.problem import Point

_PANEL_WIDTH, _MAX_PANEL_HEIGHT, _MAX_ROW_HEIGHT, _MARGIN = 7.0, 11.0, 0.55, 0.6


def horizontal_positions(result: Result, construction: Result | None) -> dict[Point, float]:
    """Where each server and request is drawn, from 0 to 1. The servers come first.

    The points of a finite metric are spaced equally.
    """
    shown = [in_epsilon(sequence).requests for sequence in (result, construction) if sequence]
    points = dict.fromkeys(chain(in_epsilon(result).problem.servers, *shown))
    if not result.problem.on_line:
        return {point: n / max(len(points) - 1, 1) for n, point in enumerate(points)}
    low, high = min(points), max(points)
    return {point: float((point - low) / (high - low)) if high > low else 0.5 for point in points}


def sequence_scene(result: Result, construction: Result | None) -> Scene:
    """One panel for the record, and one for the paper's construction if there is one."""
    scene, positions = Scene(), horizontal_positions(result, construction)
    panels = [(result, short_name(result.algorithm, 24))]
    if construction:
        panels.append((construction, f"the paper, {construction.details['construction']}"))
    rows = max(1, *(len(in_epsilon(sequence).requests) for sequence, _ in panels))
    row_height = min(_MAX_ROW_HEIGHT, _MAX_PANEL_HEIGHT / rows)
    for sequence, title in panels:
        _draw_panel(scene, sequence, title, positions, row_height)
    y = 2.3 + row_height * rows
    online = "any choice" if result.chances else "algorithm"
    for x, colour, name in ((_MARGIN, "online", online), (3.4, "offline", "optimum")):
        scene.strokes.append(Stroke((x, y), (x + 0.6, y), colour))
        scene.labels.append(Label((x + 0.7, y), name))
    caption = f"{problem_text(in_epsilon(result).problem)}; time runs down"
    scene.labels.append(Label((_MARGIN, y + 0.5), caption))
    scene.width = max(scene.width, _MARGIN + LETTER_WIDTH * len(caption))
    scene.height = y + 0.9
    draw_graph(scene, in_epsilon(result).problem)
    return scene


def _draw_panel(
    scene: Scene, record: Result, title: str, positions: dict[Point, float], row_height: float
) -> None:
    """Add a panel to the right of all that is drawn."""
    text = SequenceText(record)
    result = text.shown
    left, top, servers = scene.width + _MARGIN, 1.4, result.problem.servers
    scene.width += _PANEL_WIDTH + 2 * _MARGIN
    x = {point: left + position * _PANEL_WIDTH for point, position in positions.items()}
    bottom = top + 0.3 + row_height * len(result.requests)
    dot_size, line_width = min(0.16, max(0.05, row_height / 2.5)), min(1.4, row_height * 8)
    scene.labels.append(Label((left, 0.35), f"{title}: ratio {text.ratio}"))
    last_label_x = -math.inf
    for point in sorted(servers if result.problem.on_line else x, key=x.__getitem__):
        scene.strokes.append(Stroke((x[point], top), (x[point], bottom), "faint", 0.4))
        if point in servers:
            scene.marks.append(Mark((x[point], top), "ink", "square", min(0.18, 4 / len(servers))))
        label = point_label(point, 14)
        if x[point] - last_label_x > 0.25 + LETTER_WIDTH * len(label):
            scene.labels.append(Label((x[point], top - 0.35), label, "center"))
            last_label_x = x[point]
    choices, labels = result.all_chances, text.requests(20)
    for step, request in enumerate(result.requests):
        y = top + 0.3 + row_height * (step + 0.5)
        matches = [(result.optimal_assignment[step], "offline", y + dot_size / 3)]
        matches += [(j, "online", y - dot_size / 3) for j in choices[step]]
        for j, colour, level in matches:
            if servers[j] != request:
                end = x[servers[j]], level
                scene.strokes.append(Stroke((x[request], level), end, colour, line_width))
                scene.marks.append(Mark(end, colour, "square", dot_size * 0.8))
        scene.marks.append(Mark((x[request], y), "ink", "dot", dot_size))
        if row_height >= 0.4 and request not in servers and result.problem.on_line:
            scene.labels.append(Label((x[request], y - 0.27), labels[step], "center"))
