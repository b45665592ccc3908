"""Which column of a table holds the positions, and which the capacities."""

from collections.abc import Callable

from adversary.inputs.cells import Cell, counts_up
from adversary.inputs.sheets import LENGTH_UNITS, Sheet, words
from solvers.errors import InputError

POSITION = {"position", "pos", "location", "coordinate", "coord", "x"}
CAPACITY = {"capacity", "capacities", "cap", "room", "slot", "kapazität", "capacité", "capacidad"}
# These may head positions, or only number the rows.
_THINGS = {"server", "request", "point"}
_LABEL = {"id", "index", "no", "nr", "number", "num", "name", "label", "code", "unnamed", "row"}
_ORDER = {"step", "time", "t", "order", "arrival", "seq", "timestamp", "date"}
_DISTANCE = {*LENGTH_UNITS, "distance", "offset"}
_SECOND_AXIS = {"y", "z", "lat", "latitude", "lon", "lng", "longitude", "northing"}


def names_values(cell: Cell) -> bool:
    """A heading and no title: every word of it is one that headings have."""
    own = {it.removesuffix("s") for it in words(cell)}
    known = {it.removesuffix("s") for it in (*POSITION, *_THINGS, *_DISTANCE, "in")}
    return bool(own) and own <= known and not any(map(str.isdigit, cell.text))


def names_a_column(cell: Cell) -> bool:
    return not cell.text or names_values(cell) or cell.word in _LABEL | _ORDER | _SECOND_AXIS


def capacity_column(sheet: Sheet) -> int | None:
    named = [n for n, it in enumerate(sheet.heading) if words(it) & CAPACITY]
    exact = [n for n in named if sheet.heading[n].word in ("capacity", "capacities", "cap")]
    filled = [
        n for n in named if any(it.numeric for it in sheet.column(n)) and not _is_label(sheet, n)
    ]
    return _the_one(sheet, exact or filled, "capacity") if exact or filled else None


def value_column(
    sheet: Sheet, what: str, room: int | None, is_value: Callable[[Cell], bool], on_line: bool
) -> int:
    """`what` is "server" or "request"."""
    columns = [n for n in range(sheet.width) if n != room]
    heading = {n: words(it) for n, it in enumerate(sheet.heading)}

    def headed(names: set[str], among: list[int]) -> list[int]:
        return [n for n in among if heading.get(n, set()) & names]

    filled = [n for n in columns if any(map(is_value, sheet.column(n)))]
    unlabelled = [n for n in filled if not _is_label(sheet, n)]
    if not on_line:
        whole = [n for n in filled if all(map(is_value, sheet.column(n)))] or filled
        titled = [n for n in whole if heading.get(n, set()) - {"unnamed", "index"} - _ORDER]
        named = headed(POSITION, whole) or headed({what}, whole) or headed(_THINGS, whole)
        return _the_one(sheet, named or titled or whole or columns[:1], "point")
    stated = [n for n in columns if heading.get(n, set()) - {"positions"} == {"position"}]
    if positions := stated or headed(POSITION, unlabelled):
        chosen = _the_one(sheet, headed({what}, positions) or positions, "position")
    elif things := headed({what}, unlabelled) or headed(_THINGS, unlabelled):
        others = [n for n in unlabelled if n not in headed(_THINGS, unlabelled)]
        distances = headed(_DISTANCE, others)
        if counts_up(sheet.column(things[0])):
            chosen = _the_one(sheet, distances or things + others, "position")
        else:
            chosen = _the_one(sheet, things + distances, "position")
    else:
        # A lone column holds the positions, whatever it is called.
        titled = [n for n in range(sheet.width) if heading.get(n)]
        lone = [n for n in titled if len(titled) == 1 and not counts_up(sheet.column(n))]
        uncounted = [n for n in unlabelled if not counts_up(sheet.column(n))]
        lengths = headed(_DISTANCE, unlabelled) if len(uncounted) < 2 else []
        last_resort = headed(POSITION | _THINGS | _DISTANCE, columns)[-1:] if not filled else []
        lone = lone if room is None else []
        chosen = _the_one(sheet, lengths or unlabelled or lone or last_resort, "position")
    axes = headed(_SECOND_AXIS, [n for n in filled if n != chosen])
    if not stated and (plane := [n for n in axes if len({it.text for it in sheet.column(n)}) > 1]):
        raise InputError(
            f"{sheet.source}: {sheet.name(chosen)} and {sheet.name(plane[0])} place points in a "
            'plane. Give their distances with --metric, or head one column "position".'
        )
    return chosen


def _is_label(sheet: Sheet, n: int) -> bool:
    """Numbers that only name or order the rows. pandas and R leave their heading empty."""
    if n >= len(sheet.heading):
        return False
    own = words(sheet.heading[n])
    return bool(own & (_LABEL | _ORDER) and not own & {"of", *LENGTH_UNITS}) or (
        sheet.heading[n].text in ("", "#") and (n == 0 or counts_up(sheet.column(n)))
    )


def _the_one(sheet: Sheet, options: list[int], heading: str) -> int:
    if not options:
        raise InputError(f'{sheet.source}: no column holds {heading}s. Head one "{heading}".')
    if len({tuple(it.text for it in sheet.column(n)) for n in options}) == 1:
        return options[0]
    if not any(it.text for it in sheet.heading):
        raise InputError(
            f"{sheet.body[0][0].place}: there are several rows and several columns. Give one row, "
            'one column, or a heading row with "position" and perhaps "capacity".'
        )
    raise InputError(
        f"{sheet.source}: {' or '.join(map(sheet.name, options[:4]))} could hold the {heading} of "
        f'each row. Head just one "{heading}".'
    )
