"""The figure of a distribution: its likeliest sequences, each with a bar for its probability."""

from adversary.records.kinds.distribution import Distribution
from adversary.report.figures.scene import LETTER_WIDTH, Label, Scene, Stroke
from adversary.report.notation import point_label
from adversary.report.text.phrases import comma_list
from solvers.model.numbers import decimal_below

_MAX_SEQUENCES = 30
_ROW_HEIGHT = 0.45


def distribution_scene(distribution: Distribution, title: str) -> Scene:
    likeliest_first = sorted(distribution.sequences, key=lambda weighted: -weighted[1])
    scene = Scene(0.4 + LETTER_WIDTH * len(title), 0.7, labels=[Label((0.2, 0.35), title)])
    for requests, probability in likeliest_first[:_MAX_SEQUENCES]:
        scene.height += _ROW_HEIGHT
        y, text = scene.height, comma_list(map(point_label, requests), 12)
        bar_length = 2 * float(probability / likeliest_first[0][1])
        scene.strokes.append(Stroke((1.6, y), (1.6 + bar_length, y), "online", 4))
        scene.labels += [Label((0.2, y), decimal_below(probability, 4)), Label((3.9, y), text)]
        scene.width = max(scene.width, 4.1 + LETTER_WIDTH * len(text))
    if (omitted := len(likeliest_first) - _MAX_SEQUENCES) > 0:
        scene.height += _ROW_HEIGHT
        note = f"{omitted} more sequences are in the record."
        scene.labels.append(Label((0.2, scene.height), note))
    scene.height += 0.4
    return scene
