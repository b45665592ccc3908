"""A finite metric in words, as the graph whose shortest paths give its distances."""

from collections import Counter

from adversary.report.notation import point_label
from solvers.model.metric import FiniteMetric, needed_edges

_MAX_POINTS = 40


def graph_shape(metric: FiniteMetric) -> str:
    """As "a star with 4 points". Only the edges that are needed count."""
    size = len(metric.names)
    if size > _MAX_POINTS:
        return f"a metric with {size} points"
    edges = needed_edges(metric.distances)
    degree = max(Counter(point for edge in edges for point in edge).values(), default=0)
    if len(edges) >= size:
        return f"a graph with {size} points and {len(edges)} edges"
    shape = "line" if degree <= 2 else "star" if degree == size - 1 else "tree"
    return f"a {shape} with {size} point{'s' * (size > 1)}"


def graph_text(metric: FiniteMetric) -> str:
    """With the edges: "a line with 3 points: d(a,b)=1, d(b,c)=2+ε"."""
    if not 1 < len(metric.names) <= _MAX_POINTS:
        return graph_shape(metric)
    names = list(map(point_label, metric.names))
    edges = (
        f"d({names[a]},{names[b]})={point_label(metric.distances[a][b])}"
        for a, b in needed_edges(metric.distances)
    )
    return f"{graph_shape(metric)}: {', '.join(edges)}"
