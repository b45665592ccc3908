"""Random layouts and metrics in random styles, and random bytes. The seeds are fixed."""

import random
from contextlib import suppress
from fractions import Fraction
from itertools import combinations

import pytest

from adversary.campaign.cases import read_campaign
from adversary.inputs.metrics import read_metric
from adversary.inputs.problems import build_problem
from adversary.records.check import open_record
from solvers.errors import InputError
from tests.references import RESULTS

pytestmark = pytest.mark.filterwarnings("ignore::solvers.errors.Notice")

TITLES = ["Depots", "Depots 2024", "Survey of May 2024", "# 2020-01-02", "3 depots in all"]
NOTES = ["Source: a survey", "see the next page", "3 depots in all", "Page 1 of 2", "(4 rows)"]
NAMES = [["ash", "birch", "cedar", "dell", "Köln", "Old Mill Road"], [*"uvwxyz"], [*"klmnop"]]


def save(draw, rows):
    """The rows with a random separator and decimal mark, perhaps between a title and a note."""
    separator = draw.choice([",", ", ", ";", "\t", " ", "|"])
    mark = draw.choice(".,") if separator in ";\t" else "."

    def spell(cell):
        text = cell if isinstance(cell, str) else f"{float(cell):g}".replace(".", mark)
        return f'"{text}"' if " " in text or not text else text

    lines = [separator.join(map(spell, row)) for row in rows if row]
    above, below = (draw.sample(texts, draw.randint(0, 1)) for texts in (TITLES, NOTES))
    return "\n".join([*above, *lines, *below]) + "\n"


def random_layout(draw):
    """A file's text, and the servers and capacities in it."""
    positions = [Fraction(n, 4) for n in draw.sample(range(-40, 2000), draw.randint(3, 6))]
    unit, capacities = draw.choice(["", "", "km"]), [1] * len(positions)
    cells = [f"{float(x):g}{unit}" for x in positions] if unit else positions
    columns = [[draw.choice(["position", "Position (km)", "location", "x"]), *cells]]
    if draw.random() < 0.5:
        capacities = [draw.randint(1, 4) for _ in positions]
        columns.append(["capacity", *capacities])
    extra = [["name", *draw.choice(NAMES)], ["id", *range(1, 7)], ["price", *range(70, 76)]]
    columns += [column[: len(cells) + 1] for column in draw.sample(extra, draw.randint(0, 2))]
    draw.shuffle(columns)
    shapes = [list(zip(*columns, strict=True)), columns]
    if len(columns) == 1:
        shapes += [[cells], [[cell] for cell in cells]]
    return save(draw, draw.choice(shapes)), dict(zip(positions, capacities, strict=True))


def random_metric(draw):
    """A file's text, and the distance of each pair. All from 5 to 10, so it is a metric."""
    size = draw.randint(3, 6)
    form, sides = draw.choice(["full", "lower", "upper", "strict", "edges"]), draw.randint(0, 2)
    names = draw.choice(NAMES)[:size] if sides else list(map(str, range(size)))
    matrix = [[Fraction(0)] * size for _ in names]
    for a, b in combinations(range(size), 2):
        matrix[a][b] = matrix[b][a] = Fraction(draw.randint(10, 20), 2)
    pairs = {(names[a], names[b]): matrix[a][b] for a, b in combinations(range(size), 2)}
    if form == "edges":
        rows = [["from", "to", "length"]] * (sides % 2) + [[*ends, pairs[ends]] for ends in pairs]
    else:
        parts = (
            {"lower": row[: n + 1], "upper": row[n:], "strict": row[:n]}.get(form, row)
            for n, row in enumerate(matrix)
        )
        rows = [[name] * bool(sides) + part for name, part in zip(names, parts, strict=True)]
        rows = [["", *names]] * (sides == 2) + rows
    return save(draw, rows), pairs


def test_a_layout_is_read_as_itself_or_refused(write):
    draw, read = random.Random(0), 0
    for _ in range(600):
        text, layout = random_layout(draw)
        with suppress(InputError):
            problem = build_problem(servers=write("s.txt", text.encode()))
            assert dict(zip(problem.servers, problem.capacities, strict=True)) == layout, text
            read += 1
    assert read > 540  # refusing everything would not do


def test_a_metric_is_read_as_itself_or_refused(write):
    draw, read = random.Random(0), 0
    for _ in range(400):
        text, pairs = random_metric(draw)
        with suppress(InputError):
            space = read_metric(write("m.txt", text.encode()))[0]
            found = {ends: space.distance(*ends) for ends in combinations(space.names, 2)}
            assert found == pairs, text
            read += 1
    assert read > 360


READERS = {
    "list": (lambda path: build_problem(servers=path), lambda draw: random_layout(draw)[0]),
    "metric": (read_metric, lambda draw: random_metric(draw)[0]),
    "campaign": (read_campaign, lambda _: 'algorithm = "idas:a=-1..0"\n[[case]]\nk = [2, "3..4"]'),
    "record": (open_record, lambda _: (RESULTS / "grdy/k3-c1.json").read_text()),
}


@pytest.mark.parametrize(("read", "sample"), READERS.values(), ids=READERS)
def test_any_bytes_give_a_result_or_an_input_error(write, read, sample):
    draw, refused = random.Random(0), 0
    for _ in range(300):
        content = bytearray(sample(draw).encode())
        for _ in range(draw.randint(1, 4)):
            at = draw.randrange(len(content) + 1)
            piece = draw.choice(
                [draw.randbytes(2), bytes(draw.sample(b'\n",;[]{}0/.- #\0', 2)), b""]
            )
            content[at : at + draw.choice([0, 1, 9])] = piece
        try:
            read(write("any", bytes(content)))
        except InputError:
            refused += 1
    assert 0 < refused < 300
