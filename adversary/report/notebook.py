"""A record as HTML for a notebook: its summary and its figure."""

import warnings
from html import escape
from typing import Any

from adversary.report.figures.rendering import image_bytes, inline_svg
from adversary.report.view import View
from adversary.tables import one_line
from solvers.errors import Notice

# A larger figure is slow to draw and too long for an output cell, so it waits for `plot()`.
_MAX_SHAPES, _MAX_HEIGHT_CM = 1500, 30


def as_html(view: View[Any]) -> str:
    cell = 'style="text-align: left; vertical-align: top"'
    rows = "".join(
        f"<tr><th {cell}>{label}</th><td {cell}>{escape(one_line(text))}</td></tr>"
        for label, text in view.facts().items()
        if text
    )
    # The classes keep MathJax from reading dollar signs in a user's names.
    return (
        '<div class="tex2jax_ignore mathjax_ignore">'
        f"<p><b>{escape(one_line(view.title()))}</b></p><table>{rows}</table>"
        f"{_figure_html(view)}</div>"
    )


def _figure_html(view: View[Any]) -> str:
    scene = view.scene()
    if len(scene.strokes) + len(scene.marks) > _MAX_SHAPES or scene.height > _MAX_HEIGHT_CM:
        return "<p>The figure is large: <code>plot()</code> draws it.</p>"
    with warnings.catch_warnings():
        # The summary above shows any letters that the figure's font lacks.
        warnings.simplefilter("ignore", Notice)
        return inline_svg(image_bytes(view.figure(), "svg"))
