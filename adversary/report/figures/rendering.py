"""Making Matplotlib figures, and images of them. The same figure always gives the same bytes."""

import io
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from adversary.report.figures.formats import IMAGE_FORMATS
from adversary.report.figures.scene import COLOURS, Scene
from adversary.report.latex import replace_missing_letters

_CM_PER_INCH, _POINTS_PER_CM = 2.54, 28.35
_STYLE = {"svg.hashsalt": "ofal", "text.parse_math": False, "font.size": 8.5, "pdf.fonttype": 42}


class NotebookFigure(Figure):
    """Shows itself in a notebook, which a plain `Figure` does only once pyplot has drawn one."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        return image_bytes(self, "png"), {"width": round(120 * self.get_figwidth())}


def _own_style() -> AbstractContextManager[None]:
    """Ignores the user's matplotlibrc, and never reads a dollar sign in a name as mathematics."""
    return matplotlib.style.context(["default", _STYLE])


@contextmanager
def new_figure(width_cm: float, height_cm: float) -> Iterator[Figure]:
    with _own_style():
        figure = NotebookFigure(figsize=(width_cm / _CM_PER_INCH, height_cm / _CM_PER_INCH))
        yield figure
        font = get_font(findfont(FontProperties()))

        def has_letter(letter: str) -> bool:
            return font.get_char_index(ord(letter)) > 0

        for text in figure.findobj(Text):
            text.set_text(replace_missing_letters(text.get_text(), has_letter, "the font"))


@contextmanager
def new_plot(x_label: str, y_label: str) -> Iterator[Any]:
    """Axes to draw on. The legend is then put below them, where it covers no data."""
    with new_figure(11.5, 7.5) as figure:
        figure.set_layout_engine("constrained")
        axes = figure.add_subplot(xlabel=x_label, ylabel=y_label, axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#EEEEEE")
        axes.locator_params(axis="x", integer=True)
        yield axes
        legend = figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8)
        legend_cm = 0.42 * ((len(legend.get_texts()) + 1) // 2)
        figure.set_figheight(figure.get_figheight() + legend_cm / _CM_PER_INCH)


def scene_figure(scene: Scene) -> Figure:
    with new_figure(scene.width, scene.height) as figure:
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, scene.width), ylim=(scene.height, 0))
        axes.set_axis_off()
        for start, end, colour, width in scene.strokes:
            dashes = (0, (2.5, 1.2)) if colour == "offline" else "-"
            axes.plot(*zip(start, end, strict=True), color=COLOURS[colour], lw=width, ls=dashes)
        for (x, y), colour, shape, size in scene.marks:
            marker = "o" if shape == "dot" else "s"
            axes.plot(x, y, marker, color=COLOURS[colour], ms=size * _POINTS_PER_CM, mew=0)
        for (x, y), text, align, colour in scene.labels:
            axes.text(x, y, text, ha=align, va="center", color=COLOURS[colour])
    return figure


def image_bytes(figure: Figure, image_format: str) -> bytes:
    buffer = io.BytesIO()
    with _own_style():
        figure.savefig(buffer, format=image_format, dpi=200, metadata=IMAGE_FORMATS[image_format])
    return buffer.getvalue()


def inline_svg(svg_file: bytes) -> str:
    """The svg element without the XML prologue, for use inside HTML."""
    return svg_file[svg_file.index(b"<svg") :].decode()
