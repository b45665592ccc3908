"""Lists, dicts, arrays and DataFrames as rows of cells. JSON and printed arrays come this way."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from adversary.inputs.cells import NUMPY_SCALAR, Cell, Limit, Row, Source, SourceLine, clean
from adversary.inputs.readings import warn
from adversary.inputs.splitting import require_near_limit, without_empty_columns
from adversary.records.documents import NotJson, parse_json
from solvers import limits
from solvers.errors import InputError, LimitError, excerpt
from solvers.text import read_text


def read_file(path: Path) -> Any:
    """The text of a table, or the parsed document of JSON or a printed array."""
    named_json = path.name.lower().endswith((".json", ".json.gz"))
    text = read_text(path, limits.FILE_BYTES if named_json else limits.TABLE_BYTES)
    if not (named_json or re.match(r"\s*+([\[{]|array\()", text)):
        return text
    try:
        document = parse_json(text, str(path))
        return document if is_collection(document) else [document]
    except NotJson:
        if len(text) > limits.TABLE_BYTES or len(text.split(None, limits.CELLS)) > limits.CELLS:
            raise limits.too_many(limits.CELLS, "values") from None
        with suppress(NotJson):
            return parse_json(_as_json(text.strip()), str(path))
        raise


def _as_json(text: str) -> str:
    """JSON for one JSON object on each line, or for numbers as Python and numpy print them."""
    if text.startswith("{"):
        return "[" + re.sub(r"\}[ \t]*+\n\s*+\{", "},{", text) + "]"
    text = re.sub(r"Fraction\((-?\d+), (\d+)\)", r"\1/\2", NUMPY_SCALAR.sub(r"\1", text))
    text = re.sub(r"^array\(|(?<=\])(, dtype=\w+)?\)$", "", text)
    # With a leading zero it is no number, since [1,000] is not two.
    text = re.sub(r"(?<![\w.])(?!0\d)[-+]?\d[-+\d./eE]*", r'"\g<0>"', text)
    return text if "," in text else re.sub(r'(?<=["\]])\s++(?=["\[])', ",", text)


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def is_frame(value: object) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def entries(value: Any, limit: Limit) -> list[Any]:
    """A collection's entries, or a lone value. An endless iterator is refused."""
    if not is_collection(value) or getattr(value, "ndim", 1) == 0:
        return [value]
    listed = list(islice(value, 2 * limit.most + 200))
    require_near_limit(len(listed), limit)
    return listed


def listed_cells(listing: Any, source: Source) -> Row:
    """The cells of a flat collection, or of a list as typed: `0,1/2,3`."""
    if isinstance(listing, str):
        text = listing.strip().removeprefix("[").removesuffix("]").strip().rstrip(",;")
        separator = ";" if ";" in text else "," if "," in text else None
        listing = NUMPY_SCALAR.sub(r"\1", text).split(separator, limits.CELLS) if text else []
    values = enumerate(entries(listing, source.columns), 1)
    return [_row([value], source, f"entry {n}")[0] for n, value in values]


def _row(values: list[Any], source: Source, label: str) -> Row:
    try:
        texts = ["" if value is None else str(value).strip() for value in values or [None]]
    except ValueError:  # Python refuses to print an enormous integer
        too_long = LimitError(f"a number has more than {limits.DIGITS} digits.")
        raise too_long.at(f"{source.name}, {label}") from None
    line = SourceLine(source, label, ", ".join(texts))
    texts = texts if source.verbatim else list(map(clean, texts))
    return [Cell(text, line, "either" if "," in text else ".") for text in texts]


def rows_of(table: Any, source: Source) -> list[Row]:
    """The rows that the same table has in a CSV file."""
    if is_frame(table):
        return _rows_of_frame(table, source)
    if names := getattr(getattr(table, "dtype", None), "names", None):
        table = {name: table[name] for name in names}
    if isinstance(table, Mapping):
        table = _lines_of_mapping(table, source)
    lines = entries(table, source.rows)
    lines = [line._asdict() if hasattr(line, "_asdict") else line for line in lines]
    if lines and all(isinstance(line, Mapping) for line in lines):
        keys = _all_keys(lines)
        lines = [keys, *([line.get(key) for key in keys] for line in lines)]
    rows, cells = [], 0
    for n, line in enumerate(lines, 1):
        rows.append(_row(entries(line, source.columns), source, f"row {n}"))
        limits.require_at_most(cells := cells + len(rows[-1]), limits.CELLS, "cells")
    return rows


def _rows_of_frame(frame: Any, source: Source) -> list[Row]:
    """Its index and its column labels count only if they are not pandas' own 0, 1, 2, ..."""
    require_near_limit(len(frame), source.rows)
    require_near_limit(len(frame.columns), source.columns)
    indexed, headed = (list(axis) != list(range(len(axis))) for axis in frame.axes)
    if indexed := indexed or frame.index.name is not None:
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    lines = frame.astype(str).where(frame.notna(), "").to_numpy().tolist()
    rows = rows_of([list(frame.columns)] * (indexed or headed) + lines, source)
    return without_empty_columns(rows) if frame.shape[1] > 1 else rows


def _all_keys(mappings: list[Mapping[Any, Any]]) -> list[Any]:
    keys = list(dict.fromkeys(key for mapping in mappings for key in mapping))
    limits.require_at_most(len(keys) * len(mappings), limits.CELLS, "cells")
    return keys


def _lines_of_mapping(table: Mapping[Any, Any], source: Source) -> Any:
    """The rows of each form that pandas' `to_dict` and `to_json` write."""
    if is_collection(table.get("data")):
        heading = entries(table.get("columns", []), source.columns)
        named = heading != list(range(len(heading)))
        return [heading] * named + entries(table["data"], source.rows)
    if table and all(isinstance(inner, Mapping) for inner in table.values()):
        keys = _all_keys(list(table.values()))
        rows = ([key, *(inner.get(key) for inner in table.values())] for key in keys)
        lines = [["", *table], *rows]
        numbered = [all(str(key).isdigit() for key in level) for level in (table, keys)]
        return list(zip(*lines, strict=True)) if numbered == [True, False] else lines
    if not any(map(is_collection, table.values())):
        return table.items()
    columns = {key: entries(column, source.rows) for key, column in table.items()}
    height = max(map(len, columns.values()))
    limits.require_at_most(height * len(columns), limits.CELLS, "cells")
    for key, column in columns.items():
        column *= 1 if is_collection(table[key]) else height
        if len(column) != height:
            raise InputError(f'{source.name}: "{key}" has {len(column)} entries, not {height}.')
    return [list(columns), *zip(*columns.values(), strict=True)]


def warn_of_other_keys(keys: Mapping[str, Any], known: Iterable[str], source: Source) -> None:
    """A misspelt "capacities" must not pass in silence. A record has many keys of its own."""
    for key in [] if {"kind", "format"} <= keys.keys() else sorted(keys.keys() - set(known)):
        if re.search(r"\d", text := str(keys[key])):
            warn(source, f"the key {excerpt(key)} is not used: {excerpt(text)}.")
