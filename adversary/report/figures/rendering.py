"""Writing a scene as SVG, PDF, PNG or TikZ. The same scene always gives the same bytes."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from adversary.records.files import write_atomically
from adversary.report.figures.scene import COLOURS, Scene
from adversary.report.latex import latex_text, spelled_out, width_in_digits, within_reach
from solvers.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CM_PER_INCH, _POINTS_PER_CM = 2.54, 28.35
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": {"Date": None, "Creator": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "png": {"Software": None},
}
# The text block of an `article`, less an indent and a caption, and a digit in a footnote.
_PAGE_CM, _DIGIT_CM = (11.5, 17.5), 0.15
_TIKZ = ("tex", "tikz")


def require_known_format(path: Path) -> None:
    if path.suffix[1:].lower() not in (*_UNDATED, *_TIKZ):
        raise InputError(f"{path}: a figure's name must end in .svg, .pdf, .png or .tex (TikZ).")


def save_scene(scene: Scene, path: Path) -> None:
    form = path.suffix[1:].lower()
    write_atomically(path, as_tikz(scene) if form in _TIKZ else as_image(scene, form))


@contextmanager
def new_figure(width_cm: float, height_cm: float) -> Iterator["Figure"]:
    """Ignores the user's matplotlibrc, and never reads a dollar sign as mathematics."""
    import matplotlib.style
    from matplotlib.figure import Figure

    settings = {
        "svg.hashsalt": "ofal",
        "text.parse_math": False,
        "font.size": 8.5,
        "pdf.fonttype": 42,
    }
    with matplotlib.style.context(["default", settings]):
        yield Figure(figsize=(width_cm / _CM_PER_INCH, height_cm / _CM_PER_INCH))


def figure_bytes(figure: "Figure", form: str) -> bytes:
    from matplotlib.font_manager import FontProperties, findfont, get_font
    from matplotlib.text import Text

    font = get_font(findfont(FontProperties()))
    for text in figure.findobj(Text):
        shown = spelled_out(
            text.get_text(), lambda it: font.get_char_index(ord(it)) > 0, "the font"
        )
        text.set_text(shown)
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=200, metadata=_UNDATED[form])
    return buffer.getvalue()


@contextmanager
def axes_with_legend(x_label: str, y_label: str, legend_rows: int) -> Iterator[Any]:
    with new_figure(11.5, 8.5 + 0.42 * legend_rows) as figure:
        figure.set_layout_engine("constrained")
        axes = figure.add_subplot(xlabel=x_label, ylabel=y_label, axisbelow=True)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#EEEEEE")
        yield axes


def with_legend_below(axes: Any, form: str) -> bytes:
    """Outside the axes it can cover no data."""
    axes.figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    return figure_bytes(axes.figure, form)


def as_image(scene: Scene, form: str) -> bytes:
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
        return figure_bytes(figure, form)


def _to_fit_a_page(scene: Scene) -> float:
    left, right = 0.0, scene.width
    for (x, _), text, align, _ in scene.labels:
        width = _DIGIT_CM * width_in_digits(within_reach(text))
        start = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
        left, right = min(left, start), max(right, start + width)
    return min(1, _PAGE_CM[0] / (right - left), _PAGE_CM[1] / scene.height)


def as_tikz(scene: Scene) -> str:
    def at(point: tuple[float, float]) -> str:
        return f"({point[0]:.3f},{point[1]:.3f})"

    style = rf"y=-1cm, scale={_to_fit_a_page(scene):.3f}, transform shape, font=\footnotesize"
    lines = [r"% Needs \usepackage{tikz}.", rf"\begin{{tikzpicture}}[{style}]"]
    lines += [rf"\definecolor{{{name}}}{{HTML}}{{{code[1:]}}}" for name, code in COLOURS.items()]
    for start, end, colour, width in scene.strokes:
        style = f"{colour}, line width={width:.2f}pt" + (
            ", densely dashed" if colour == "offline" else ""
        )
        lines.append(rf"\draw[{style}] {at(start)} -- {at(end)};")
    for point, colour, shape, size in scene.marks:
        outline = "circle" if shape == "dot" else "rectangle"
        style = f"{outline}, fill={colour}, minimum size={size:.3f}cm"
        lines.append(rf"\node[{style}, inner sep=0] at {at(point)} {{}};")
    for point, text, align, colour in scene.labels:
        anchor = {"left": "west", "center": "center", "right": "east"}[align]
        style = f"anchor={anchor}, text={colour}, inner sep=0"
        lines.append(rf"\node[{style}] at {at(point)} {{{latex_text(text)}}};")
    return "\n".join([*lines, "\\end{tikzpicture}\n"])
