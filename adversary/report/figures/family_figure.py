"""A family's figure: the ratio against k, with the formula as a line through the finds."""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from adversary.records.kinds.family import Family
from adversary.report.figures.scene import LETTER_WIDTH, Label, Mark, Scene, Stroke
from solvers.model.numbers import Ratio

_LEFT, _RIGHT, _TOP, _BOTTOM = 1.6, 11.0, 1.0, 6.0
# Larger ratios, and unbounded ones, are left to the table.
_MAX_RATIO = 10**15
_MAX_LINEAR_RATIO = 500
_MAX_TICKS = 9


def family_scene(family: Family, title: str, formula_label: str) -> Scene:
    ratios = {k: ratio for k, ratio in family.ratios.items() if ratio < _MAX_RATIO}
    first, last = min(family.ratios), max(family.ratios)
    curve = [(k, family.formula_at(k)) for k in range(family.first_k or last + 1, last + 1)]
    curve = [(k, value) for k, value in curve if 1 <= value < _MAX_RATIO]
    ticks, height_of = _vertical_scale(max([1, *ratios.values(), *dict(curve).values()]))

    def point(k: int, ratio: Ratio) -> tuple[float, float]:
        across = (k - first + 0.5) / (last - first + 1)
        return _LEFT + (_RIGHT - _LEFT) * across, _BOTTOM - (_BOTTOM - _TOP) * height_of(ratio)

    scene = Scene(max(_RIGHT + 0.4, 0.4 + LETTER_WIDTH * len(title)), _BOTTOM + 2.1)
    scene.labels.append(Label((0.2, 0.35), title))
    for tick in ticks:
        y = point(first, tick)[1]
        scene.strokes.append(Stroke((_LEFT, y), (_RIGHT, y), "faint", 0.4))
        scene.labels.append(Label((_LEFT - 0.15, y), f"{tick:g}", "right"))
    for k in range(first, last + 1, math.ceil((last - first + 1) / (2 * _MAX_TICKS))):
        scene.labels.append(Label((point(k, 1)[0], _BOTTOM + 0.3), str(k), "center"))
    scene.labels.append(
        Label(((_LEFT + _RIGHT) / 2, _BOTTOM + 0.75), "k, the number of servers", "center")
    )
    for start, end in pairwise(curve):
        scene.strokes.append(Stroke(point(*start), point(*end), "ink", 0.7))
    for find in family.finds:
        if (k := find.problem.k) in ratios:
            scene.marks.append(_mark(point(k, ratios[k]), find.supremum is not None))
    _add_legend(scene, formula_label)
    return scene


def _vertical_scale(largest: Ratio) -> tuple[list[int], Callable[[Ratio], float]]:
    """Round ratios to mark, and a ratio's height from 0 to 1. Fast growth gets a log scale."""
    if largest > _MAX_LINEAR_RATIO:
        decades = math.ceil(math.log10(largest))
        powers = range(0, decades + 1, math.ceil(decades / _MAX_TICKS))
        return [10**power for power in powers], lambda ratio: math.log10(max(ratio, 1)) / decades
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if largest <= step * (_MAX_TICKS - 1))
    top = step * math.ceil(Fraction(largest) / step)
    return list(range(0, top + 1, step)), lambda ratio: float(ratio / top)


def _mark(at: tuple[float, float], is_proved: bool) -> Mark:
    return Mark(at, "offline", "square", 0.17) if is_proved else Mark(at, "online", "dot", 0.19)


def _add_legend(scene: Scene, formula_label: str) -> None:
    y = _BOTTOM + 1.3
    for x, text, is_proved in (
        (_LEFT, "proved", True),
        (_LEFT + 2.2, "found: a lower bound", False),
    ):
        scene.marks.append(_mark((x + 0.2, y), is_proved))
        scene.labels.append(Label((x + 0.55, y), text))
    if formula_label:
        scene.strokes.append(Stroke((_LEFT, y + 0.45), (_LEFT + 0.4, y + 0.45), "ink", 0.7))
        scene.labels.append(Label((_LEFT + 0.55, y + 0.45), formula_label))
