"""The shape of a table: its titles, its heading, its body, and the totals and notes below."""

import logging
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from adversary.inputs.cells import Cell, Row, counts_up
from adversary.inputs.splitting import padded
from solvers.errors import InputError, Notice, excerpt

# Says what each file was understood to hold. The command line prints it.
LOG = logging.getLogger("adversary.inputs")

LENGTH_UNITS = {
    *("km", "m", "cm", "mm", "mi", "ft", "mile", "meter", "metre", "kilometer", "kilometre"),
    *("milepost", "chainage"),
}
_UNITS = {*LENGTH_UNITS, "unit", "slot", "count", "pc", "text", "number", "int", "integer", "float"}
TOTAL = re.compile(
    r"(?i)((grand|sub)[ -]?)?(totals?|sum|summe|gesamt|totale|totaal|suma|somme|average|mean"
    r"|合計|合计|итого)\b\W*"
)
_REMARK = r"(sources?|notes?|generated|exported|created|printed|updated|page|end of|copyright)\b"
_NOTE = re.compile(rf"(?i){_REMARK}.*|[*©].+|\(?\d+ (rows|records)\b.*|[^\W\d]\S*( \S+){{3,}}")
_LABELLED_NOTE = re.compile(rf"(?i){_REMARK}(:|( \S+){{2}})|[*©]")


def words(cell: Cell) -> set[str]:
    """Of a heading such as ServerPositions or position_km, in the singular too."""
    parts = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell.text).casefold())
    return {*parts, *(it.removesuffix("s") for it in parts if len(it) > 3)}


@dataclass
class Sheet:
    source: str
    # Empty if there is none.
    heading: Row = field(default_factory=list)
    body: list[Row] = field(default_factory=list)
    # What was passed over. The user is warned of whatever held numbers.
    passed: list[str] = field(default_factory=list)

    @property
    def width(self) -> int:
        return max(map(len, [self.heading, *self.body]))

    def column(self, n: int) -> Row:
        """A unit that all its cells carry is taken off."""
        cells = [padded(row, n + 1)[n] for row in self.body]
        parts = [re.fullmatch(r"(.*\d)\s*([a-z]+)", it.text) for it in cells]
        units = {it and it[2].removesuffix("s") for it in parts}
        if len(units) == 1 and units <= LENGTH_UNITS:
            bare = [cell._replace(text=it[1]) for cell, it in zip(cells, parts, strict=True) if it]
            return bare if all(it.numeric for it in bare) else cells
        return cells

    def name(self, n: int) -> str:
        title = self.heading[n].text if n < len(self.heading) else ""
        return f"the column {excerpt(title)}" if title else f"column {n + 1}"

    def leave_out(self, used: set[int | None], advice: str = "") -> None:
        for n in sorted(set(range(self.width)) - used):
            cells = [it for it in self.column(n) if it.text]
            if cells and all(it.numeric for it in cells) and not counts_up(cells):
                self.warn(f"{self.name(n)} is not used.{advice}")
            elif cells:
                self.passed.append(self.name(n))

    def pass_over(self, row: Row) -> None:
        self.passed.append(row[0].place.removeprefix(f"{self.source}, "))

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.source}: {message}", Notice, stacklevel=2)

    def understood(self, what: str) -> None:
        more = f" and {len(self.passed) - 6} more" if len(self.passed) > 6 else ""
        passed = f"; passed over {', '.join(self.passed[:6])}{more}" if self.passed else ""
        LOG.info("read %s: %s%s", self.source, what, passed)


def sheet_of(
    rows: list[Row],
    source: str,
    is_data: Callable[[Row], bool],
    is_heading: Callable[[Row], bool],
) -> Sheet:
    """`is_heading` holds for a row that surely is one, so that a bad value below is no title."""

    def is_lone_value(row: Row) -> bool:
        return len(row) == 1 and is_data(row)

    sheet = Sheet(source)
    start = next((n for n, row in enumerate(rows) if is_data(row)), len(rows))
    sure = [n for n, row in enumerate(rows[:30]) if not is_data(row) and is_heading(row)]
    above = [n for n in sure if n < start]
    if sure and not above and not any(row[0].numeric for row in rows[: sure[0]]):
        above = sure[:1] if any(map(is_data, rows[sure[0] :])) else []  # below "Year, 2024"
        start = above[0] + 1 if above else start
    widest = max(map(len, rows[start : start + 20]), default=1)
    at = above[-1] if above and len(rows[above[-1]]) >= widest else start - 1
    if at > 0 and holds_units(rows[at]) and len(rows[at - 1]) >= widest > 1:
        at -= 1
    for row in rows[: max(at, 0)]:
        sheet.pass_over(row)
    sheet.heading, body = (rows[at] if at >= 0 else []), rows[at + 1 :]
    if sheet.heading and body and holds_units(body[0]) and not is_lone_value(body[0]):
        sheet.pass_over(body.pop(0))
    while len(body) > 1 and is_note(body[-1]) and not is_lone_value(body[-1]):
        sheet.pass_over(body.pop())
    for row in body:
        if [it.word for it in row] == [it.word for it in sheet.heading]:
            sheet.pass_over(row)
        else:
            sheet.body.append(row)
    _drop_total(sheet)
    return sheet


def holds_units(row: Row) -> bool:
    def is_unit(cell: Cell) -> bool:
        bracketed = re.fullmatch(r"[(\[]\D*[)\]]", cell.text)
        unit = re.sub(r"^in |s$", "", cell.word)
        return bool(bracketed) or unit in _UNITS

    return (len(row) > 1 or is_unit(row[0])) and all(
        is_unit(it) or it.text in ("", "-") for it in row
    )


def is_note(row: Row) -> bool:
    """A remark under the table. A row such as "source,sink,3" or "Page Road,5" is none."""
    first, text = row[0].text, " ".join(it.text for it in row).strip()
    if len(row) == 1:
        return bool(_NOTE.fullmatch(text))
    wordy = ":" in first or first.count(" ") > 2 or not any(it.numeric or it.missing for it in row)
    return bool(_LABELLED_NOTE.match(text)) and wordy


def _drop_total(sheet: Sheet) -> None:
    """A place may be called Total, so the figures have to bear the label out."""
    while len(sheet.body) > 1:
        last = sheet.body[-1]
        label = next((it for it in last if TOTAL.fullmatch(it.text)), None)
        if label is None or any(label.word == it.word for row in sheet.body[:-1] for it in row):
            break
        columns = [sheet.column(n) for n, it in enumerate(last) if it.numeric]
        if columns and not any(map(_ends_in_its_sum, columns)):
            raise InputError(
                f"{label.place}: {excerpt(label.text)} could be a total or a name. "
                "Delete the row, or rename it."
            )
        sheet.body.pop()
        sheet.warn(f"{label.place.removeprefix(sheet.source + ', ')} is a total, and is not used.")
    for row in sheet.body:
        if row[0].word in ("subtotal", "sub-total") or (
            len(row) > 1 and not row[0].text and row is sheet.body[-1] and _is_bare_total(sheet)
        ):
            raise InputError(f"{row[0].place}: this row looks like a total. Delete it, or name it.")


def _is_bare_total(sheet: Sheet) -> bool:
    labelled = len(sheet.body) > 2 and all(row[0].text for row in sheet.body[:-1])
    return labelled and any(_ends_in_its_sum(sheet.column(n)) for n in range(1, sheet.width))


def _ends_in_its_sum(column: Row) -> bool:
    """Or in its mean. A spreadsheet may have rounded either."""
    try:
        *parts, last = (it.number() for it in column)
    except InputError:
        return False
    total = sum(parts, Fraction(0))
    return any(abs(it - last) * 200 <= abs(last) for it in (total, total / len(parts)))
