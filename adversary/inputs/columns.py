"""Which column of a table holds the points, and which the capacities, going by their headings."""

from adversary.inputs.cells import LENGTH_UNITS, Cell, counts_up
from adversary.inputs.sheets import Sheet
from solvers.errors import InputError

CAPACITY = {"capacity", "capacities", "cap", "room", "slot", "kapazität", "capacité", "capacidad"}
_POSITION = {"position", "pos", "location", "coordinate", "coord", "x"}
# These may head positions, or only number the rows.
_THINGS = {"server", "request", "point"}
_LABEL = {"id", "index", "no", "nr", "number", "num", "name", "label", "code", "unnamed", "row"}
_ORDER = {"step", "time", "t", "order", "arrival", "seq", "timestamp", "date"}
_DISTANCE = {*LENGTH_UNITS, "distance", "offset"}
_SECOND_AXIS = {"y", "z", "lat", "latitude", "lon", "lng", "longitude", "northing"}
_POINT_WORDS = {word.removesuffix("s") for word in (*_POSITION, *_THINGS, *_DISTANCE, "in")}


def heads_points(cell: Cell) -> bool:
    """Whether it is a heading such as `Position in km`, with no word that only a title has."""
    own = {word.removesuffix("s") for word in cell.words}
    return bool(own) and own <= _POINT_WORDS and not any(map(str.isdigit, cell.text))


def heads_a_column(cell: Cell) -> bool:
    return not cell.text or heads_points(cell) or cell.lower in _LABEL | _ORDER | _SECOND_AXIS


def capacity_column(sheet: Sheet) -> int | None:
    named = sheet.headed(CAPACITY, sheet.columns)
    exact = [n for n in named if sheet.heading_of(n).lower in ("capacity", "capacities", "cap")]
    options = exact or [n for n in sheet.numeric(named) if not _is_label(sheet, n)]
    return only_column(sheet, options, "capacity") if options else None


def name_column(sheet: Sheet, thing: str, filled: list[int]) -> int:
    """In a finite metric. `filled` are the columns that name its points, `thing` what they are."""
    titled = [n for n in filled if sheet.heading_of(n).words - _ORDER - {"unnamed", "index"}]
    named = (sheet.headed(names, filled) for names in (_POSITION, {thing}, _THINGS))
    return only_column(sheet, next(filter(None, named), titled or filled or [0]), "point")


def position_column(sheet: Sheet, thing: str, columns: list[int]) -> int:
    """On a line, among `columns`. `thing` is "server" or "request"."""
    headed, filled = sheet.headed, sheet.numeric(columns)
    unlabelled = [n for n in filled if not _is_label(sheet, n)]
    exact = [n for n in columns if sheet.heading_of(n).words - {"positions"} == {"position"}]
    if positions := exact or headed(_POSITION, unlabelled):
        options = headed({thing}, positions) or positions
    elif things := headed({thing}, unlabelled) or headed(_THINGS, unlabelled):
        others = [n for n in unlabelled if n not in headed(_THINGS, unlabelled)]
        distances = headed(_DISTANCE, others)
        numbers_rows = counts_up(sheet.column(things[0]))
        options = (distances or things + others) if numbers_rows else things + distances
    else:
        uncounted = [n for n in unlabelled if not counts_up(sheet.column(n))]
        distances = headed(_DISTANCE, unlabelled) if len(uncounted) < 2 else []
        # The only column with a heading holds the positions, whatever it is called.
        titled = [n for n, cell in enumerate(sheet.heading) if cell.words]
        alone = len(titled) == 1 and titled[0] in columns and not counts_up(sheet.column(titled[0]))
        # With no number anywhere, the likeliest column is read, to show its first bad cell.
        likeliest = [] if filled else headed(_POSITION | _THINGS | _DISTANCE, columns)[-1:]
        options = distances or unlabelled or titled * alone or likeliest
    chosen = only_column(sheet, options, "position")
    for axis in [] if exact else headed(_SECOND_AXIS, filled):
        if axis != chosen and len({cell.text for cell in sheet.column(axis)}) > 1:
            raise InputError(
                f"{sheet.source.name}: {sheet.column_name(chosen)} and {sheet.column_name(axis)} "
                "place points in a plane. Give their distances with --metric, or head one column "
                '"position".'
            )
    return chosen


def _is_label(sheet: Sheet, n: int) -> bool:
    """Whether the column only names or orders the rows. pandas and R leave its heading empty."""
    title = sheet.heading_of(n)
    if n < len(sheet.heading) and title.text in ("", "#"):
        return n == 0 or counts_up(sheet.column(n))
    return bool(title.words & (_LABEL | _ORDER) and not title.words & {"of", *LENGTH_UNITS})


def only_column(sheet: Sheet, options: list[int], heading: str) -> int:
    """The one option. Several with the same cells count as one."""
    if not options:
        raise InputError(f'{sheet.source.name}: no column holds {heading}s. Head one "{heading}".')
    if len({tuple(cell.text for cell in sheet.column(n)) for n in options}) == 1:
        return options[0]
    if not any(cell.text for cell in sheet.heading):
        raise sheet.body[0][0].error(
            "there are several rows and several columns. Give one row, one column, or a heading "
            'row with "position" and perhaps "capacity".'
        )
    names = " or ".join(map(sheet.column_name, options[:4]))
    plural = "capacities" if heading == "capacity" else f"{heading}s"
    raise InputError(f'{sheet.source.name}: {names} could hold the {plural}. Head one "{heading}".')
