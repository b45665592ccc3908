"""A finite metric drawn as a graph, with the length of each edge that is needed."""

from adversary.report.figures.metric_layout import plane_layout
from adversary.report.figures.scene import LETTER_WIDTH, Label, Mark, Scene, Stroke
from adversary.report.notation import cost_text, point_label
from adversary.report.text.graph_text import graph_shape
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Problem

_SIDE, _MARGIN = 7.0, 0.9
_MAX_POINTS, _MAX_LABELLED_EDGES = 24, 30


def draw_graph(scene: Scene, problem: Problem) -> None:
    """Add a panel to the right of the others. Servers are squares, as they are there."""
    metric = problem.space
    if not isinstance(metric, FiniteMetric) or len(metric.names) > _MAX_POINTS:
        return
    points, x, y, edges = plane_layout(metric, list(problem.servers))
    left, top = scene.width + _MARGIN, 1.7
    at = [(left + _SIDE * across, top + _SIDE * down) for across, down in zip(x, y, strict=True)]
    title = f"the metric: {graph_shape(metric)}"
    scene.labels.append(Label((left - 0.3, 0.4), title))
    for a, b, length in edges:
        scene.strokes.append(Stroke(at[a], at[b], "faint"))
        if len(edges) <= _MAX_LABELLED_EDGES:
            middle = (at[a][0] + at[b][0]) / 2, (at[a][1] + at[b][1]) / 2 + 0.2
            scene.labels.append(Label(middle, cost_text(length), "center"))
    for number, (across, down) in enumerate(at):
        is_server = number < problem.k
        scene.marks.append(Mark((across, down), "ink", "square" if is_server else "dot", 0.18))
        scene.labels.append(Label((across, down - 0.35), point_label(points[number], 10), "center"))
    scene.width = left + max(_SIDE * max(x) + _MARGIN, LETTER_WIDTH * len(title))
    scene.height = max(scene.height, top + _SIDE * max(y) + _MARGIN)
