"""The figures of a sequence and of a strategy."""

import math
from collections.abc import Sequence

from adversary.inputs.problems import problem_text
from adversary.records.kinds.sequence import Result
from adversary.records.kinds.strategy import Strategy
from adversary.report.figures.scene import LETTER, Label, Mark, Scene, Stroke
from adversary.report.text.case_analysis import Case, case_tree
from adversary.report.text.phrases import point_label, shortened
from solvers.model.numbers import brief, cut_off, decimal_below
from solvers.model.problem import Point

_WIDTH, _TALLEST, _ROW, _MARGIN = 7.0, 11.0, 0.55, 0.6
_MOST_LEAVES = 40


def places(result: Result, beside: Result | None = None) -> dict[Point, float]:
    """Each point's share of the picture's width. A finite metric's points stand in a row."""
    points = dict.fromkeys(
        [*result.problem.servers, *result.requests, *(beside.requests if beside else ())]
    )
    if not result.problem.on_line:
        return {point: n / max(len(points) - 1, 1) for n, point in enumerate(points)}
    low, high = min(points), max(points)
    return {point: float((point - low) / (high - low)) if high > low else 0.5 for point in points}


def _short(point: Point, most: int) -> str:
    """A long fraction becomes a decimal, since dropping its last digits would change it."""
    label = point_label(point)
    if isinstance(point, str):
        return shortened(label, most)
    if len(label) <= most or point.denominator == 1:
        return label
    return cut_off(point, 4)


def sequence_scene(result: Result, paper: Result | None) -> Scene:
    scene, place = Scene(), places(result, paper)
    panels = [(result, shortened(result.algorithm, 24))] + (
        [(paper, f"the paper, {paper.details['construction']}")] if paper else []
    )
    longest = max(1, *(len(it.requests) for it, _ in panels))
    row = min(_ROW, _TALLEST / longest)
    for panel, title in panels:
        _draw_panel(scene, panel, f"{title}: ratio {brief(panel.ratio)}", place, row)
    y = 1.9 + row * longest + 0.4
    online = "any choice" if result.chances else "algorithm"
    for x, colour, name in ((_MARGIN, "online", online), (3.4, "offline", "optimum")):
        scene.strokes.append(Stroke((x, y), (x + 0.6, y), colour))
        scene.labels.append(Label((x + 0.7, y), name))
    scene.labels.append(
        Label((_MARGIN, y + 0.5), f"{problem_text(result.problem)}; time runs down")
    )
    scene.width = max(scene.width, _MARGIN + LETTER * len(scene.labels[-1].text))
    scene.height = y + 0.9
    return scene


def _draw_panel(
    scene: Scene, result: Result, title: str, place: dict[Point, float], row: float
) -> None:
    left, top, servers = scene.width + _MARGIN, 1.4, result.problem.servers
    scene.width += _WIDTH + 2 * _MARGIN
    x = {point: left + share * _WIDTH for point, share in place.items()}
    bottom, size = top + 0.3 + row * len(result.requests), min(0.16, max(0.05, row / 2.5))
    scene.labels.append(Label((left, 0.35), title))
    last_label = -math.inf
    for point in sorted(servers if result.problem.on_line else x, key=x.__getitem__):
        scene.strokes.append(Stroke((x[point], top), (x[point], bottom), "faint", 0.4))
        if point in servers:
            scene.marks.append(Mark((x[point], top), "ink", "square", min(0.18, 4 / len(servers))))
        text = _short(point, 14)
        if x[point] - last_label > 0.25 + LETTER * len(text):
            scene.labels.append(Label((x[point], top - 0.35), text, "center"))
            last_label = x[point]
    chances = result.all_chances
    for step, request in enumerate(result.requests):
        y = top + 0.3 + row * (step + 0.5)
        for j, colour, shift in (
            (result.optimal_assignment[step], "offline", 1),
            *((j, "online", -1) for j in chances[step]),
        ):
            server, level = servers[j], y + shift * size / 3
            if server != request:
                scene.strokes.append(
                    Stroke((x[request], level), (x[server], level), colour, min(1.4, row * 8))
                )
                scene.marks.append(Mark((x[server], level), colour, "square", size * 0.8))
        scene.marks.append(Mark((x[request], y), "ink", "dot", size))
        if row >= 0.4 and request not in servers and result.problem.on_line:
            scene.labels.append(Label((x[request], y - 0.27), _short(request, 20), "center"))


def strategy_scene(strategy: Strategy) -> Scene:
    """Requests from left to right, and each leaf's ratio. A deep tree is cut to fit a page."""
    root = case_tree(strategy)
    depth = strategy.problem.total_capacity
    while depth > 1 and _leaf_count(root, depth) > _MOST_LEAVES:
        depth -= 1
    scene = Scene(height=1.0)
    bound = decimal_below(strategy.ratio)
    title = f"{problem_text(strategy.problem)}: every algorithm has ratio at least {bound}"
    scene.labels.append(Label((0.3, 0.35), title))

    def draw(case: Case, level: int) -> tuple[float, float]:
        x = 1.0 + 2.1 * level
        if not case.cases or level == depth:
            scene.height += 0.6
            scene.width = max(scene.width, x + 3.2, LETTER * len(title))
            text = ("ratio " if case.costs else "then at least ") + decimal_below(case.ratio, 4)
            scene.labels.append(Label((x + 0.1, scene.height), text, colour="offline"))
            return x, scene.height
        ends: Sequence[tuple[float, float]] = [draw(child, level + 1) for child in case.cases]
        at = x, (ends[0][1] + ends[-1][1]) / 2
        for child, end in zip(case.cases, ends, strict=True):
            scene.strokes += [
                Stroke(at, (x + 0.9, at[1]), "faint", 0.8),
                Stroke((x + 0.9, at[1]), (x + 0.9, end[1]), "faint", 0.8),
                Stroke((x + 0.9, end[1]), end, "faint", 0.8),
            ]
            scene.labels.append(
                Label((x + 0.95, end[1] + 0.17), f"s{child.reply}", colour="online")
            )
        scene.marks.append(Mark(at, "ink", "dot", 0.12))
        scene.labels.append(Label((x, at[1] - 0.24), _short(case.request, 7), "center"))
        return at

    draw(root, 0)
    scene.height += 0.6
    return scene


def _leaf_count(case: Case, depth: int) -> int:
    return sum(_leaf_count(child, depth - 1) for child in case.cases) if case.cases and depth else 1
