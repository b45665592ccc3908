"""Lists, dicts, arrays and DataFrames as rows of cells. JSON comes this way too."""

from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

from adversary.inputs.cells import Cell, Row, cleaned
from adversary.inputs.splitting import read_rows
from adversary.records.documents import parse_json
from solvers import limits
from solvers.errors import InputError

_MOST_ENTRIES = max(limits.REQUESTS, limits.EDGES)


def read_document(text: str, source: str) -> Any:
    """JSON, or one JSON object on each line."""
    lines = [it.strip() for it in text.split("\n") if it.strip()]
    if len(lines) > 1 and all(it.startswith("{") and it.endswith("}") for it in lines):
        text = f"[{','.join(lines)}]"
    return parse_json(text, source)


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def entries(value: Any) -> list[Any]:
    """One more than any limit allows, since an iterator need not end."""
    if not is_collection(value) or getattr(value, "ndim", 1) == 0:
        return [value]
    return list(islice(value, _MOST_ENTRIES + 1))


def typed_cells(listing: Any, what: str) -> Row:
    if isinstance(listing, str):
        text = listing.strip().removeprefix("[").removesuffix("]")
        separator = ";" if ";" in text else "," if "," in text else None
        listing = text.strip().rstrip(",;").split(separator) if text else []
    return [cell_of(it, f"{what}, entry {n}") for n, it in enumerate(entries(listing), 1)]


def cell_of(value: object, place: str) -> Cell:
    try:
        text = "" if value is None else cleaned(str(value))
    except ValueError:  # Python refuses to print an enormous integer
        raise InputError(f"{place}: a number has more than {limits.DIGITS} digits.") from None
    return Cell(text, place, "either" if "," in text else ".")


def is_frame(value: object) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def rows_of(table: Any, source: str) -> list[Row]:
    """The rows that the same table has in a CSV file."""
    if is_frame(table):
        labelled = [list(it) != list(range(len(it))) for it in (table.index, table.columns)]
        index = labelled[0] or table.index.name is not None
        return read_rows(table.to_csv(sep="\t", index=index, header=index or labelled[1]), source)
    if names := getattr(getattr(table, "dtype", None), "names", None):
        table = {name: table[name] for name in names}
    if isinstance(table, Mapping):
        table = _lines_of_mapping(table, source)
    lines = [it._asdict() if hasattr(it, "_asdict") else it for it in entries(table)]
    if lines and all(isinstance(it, Mapping) for it in lines):
        keys = list(dict.fromkeys(key for it in lines for key in it))
        lines = [keys, *([it.get(key) for key in keys] for it in lines)]
    rows = [
        [cell_of(it, f"{source}, row {n}") for it in entries(line)]
        for n, line in enumerate(lines, 1)
    ]
    return [row or [Cell("", source)] for row in rows]


def _lines_of_mapping(table: Mapping[Any, Any], source: str) -> Any:
    """The shapes of pandas' `to_dict` and `to_json`."""
    if is_collection(table.get("data")):
        if "columns" not in table:
            return table["data"]
        heading = entries(table["columns"])
        return [*[heading] * (heading != list(range(len(heading)))), *entries(table["data"])]
    if table and all(isinstance(it, Mapping) for it in table.values()):
        inner = list(dict.fromkeys(key for it in table.values() for key in it))
        lines = [["", *table], *([key, *(it.get(key) for it in table.values())] for key in inner)]
        by_rows = all(str(it).isdigit() for it in table) and not all(
            str(x).isdigit() for x in inner
        )
        return list(zip(*lines, strict=True)) if by_rows else lines
    if not any(map(is_collection, table.values())):
        return list(table.items())
    columns = {key: entries(it) for key, it in table.items()}
    height = max(map(len, columns.values()))
    for key, column in columns.items():
        if not is_collection(table[key]):
            column *= height
        if len(column) != height:
            raise InputError(f'{source}: "{key}" has {len(column)} entries, and another {height}.')
    return [list(columns), *zip(*columns.values(), strict=True)]
