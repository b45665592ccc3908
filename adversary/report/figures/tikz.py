"""A scene as a TikZ picture that fits the page of an `article`."""

from adversary.report.figures.scene import COLOURS, Scene
from adversary.report.latex import in_latex_letters, latex_text, width_in_digits

# In centimetres: the text block less an indent and a caption, and a digit in a footnote.
_PAGE_WIDTH, _PAGE_HEIGHT, _DIGIT_WIDTH = 11.5, 17.5, 0.15


def as_tikz(scene: Scene) -> str:
    style = rf"y=-1cm, scale={_scale_to_fit(scene):.3f}, transform shape, font=\footnotesize"
    lines = [r"% Needs \usepackage{tikz}.", rf"\begin{{tikzpicture}}[{style}]"]
    lines += [rf"\definecolor{{{name}}}{{HTML}}{{{code[1:]}}}" for name, code in COLOURS.items()]
    for start, end, colour, width in scene.strokes:
        style = f"{colour}, line width={width:.2f}pt" + ", densely dashed" * (colour == "offline")
        lines.append(rf"\draw[{style}] {_coordinates(start)} -- {_coordinates(end)};")
    for point, colour, shape, size in scene.marks:
        outline = "circle" if shape == "dot" else "rectangle"
        style = f"{outline}, fill={colour}, minimum size={size:.3f}cm"
        lines.append(rf"\node[{style}, inner sep=0] at {_coordinates(point)} {{}};")
    for point, text, align, colour in scene.labels:
        anchor = {"left": "west", "center": "center", "right": "east"}[align]
        style = f"anchor={anchor}, text={colour}, inner sep=0"
        lines.append(rf"\node[{style}] at {_coordinates(point)} {{{latex_text(text)}}};")
    return "\n".join([*lines, "\\end{tikzpicture}\n"])


def _coordinates(point: tuple[float, float]) -> str:
    return f"({point[0]:.3f},{point[1]:.3f})"


def _scale_to_fit(scene: Scene) -> float:
    left, right = 0.0, scene.width
    for (x, _), text, align, _ in scene.labels:
        width = _DIGIT_WIDTH * width_in_digits(in_latex_letters(text))
        start = x - width * {"left": 0, "center": 0.5, "right": 1}[align]
        left, right = min(left, start), max(right, start + width)
    return min(1, _PAGE_WIDTH / (right - left), _PAGE_HEIGHT / scene.height)
