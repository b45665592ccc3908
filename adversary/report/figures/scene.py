"""A drawing as plain shapes, from which both Matplotlib and TikZ can draw it.

Positions and sizes are in centimetres, and y grows downwards. Line widths are in points.
"""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

# Okabe and Ito's colours, which colour-blind readers can tell apart. "offline" is also dashed.
COLOURS = {"online": "#D55E00", "offline": "#0072B2", "ink": "#222222", "faint": "#CCCCCC"}
LETTER_WIDTH = 0.17


class Stroke(NamedTuple):
    start: tuple[float, float]
    end: tuple[float, float]
    colour: str
    width: float = 1.4


class Mark(NamedTuple):
    at: tuple[float, float]
    colour: str
    shape: Literal["dot", "square"]
    size: float


class Label(NamedTuple):
    at: tuple[float, float]
    text: str
    align: Literal["left", "center", "right"] = "left"
    colour: str = "ink"


@dataclass
class Scene:
    width: float = 0.0
    height: float = 0.0
    strokes: list[Stroke] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
