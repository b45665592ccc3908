"""The table of a folder's families: each conjectured formula, with its evidence."""

from collections.abc import Sequence

from adversary.report.kinds.family import FamilyView, sizes_text
from adversary.tables import Table


def formulas_table(views: Sequence[FamilyView]) -> Table:
    note = (
        "Each formula is a conjecture. It was fitted to the ratios at some k, and new searches at "
        "larger k agree with it. Where its requests were replayed, it is an exact lower bound."
    )
    return Table("Conjectured formulas", list(map(_row, views)), note)


def _row(view: FamilyView) -> dict[str, str]:
    family, construction = view.record, view.record.construction
    return {
        "algorithm": view.label,
        "capacity": str(family.capacity),
        "formula": view.formula or "none",
        "fitted at k": sizes_text(family.fitted),
        "agrees at k": sizes_text(family.confirmed),
        "requests": view.construction_text,
        "replayed at k": sizes_text(construction.replayed) if construction else "",
    }
