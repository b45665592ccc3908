"""The sentence under a table that says which of its proofs were not checked again."""

from collections import defaultdict
from collections.abc import Iterable

from adversary.report.summaries.rows import RecordRow
from adversary.report.text.phrases import as_ranges


def unchecked_note(rows: Iterable[RecordRow]) -> str:
    """Empty, or a sentence with a space before it."""
    sizes: dict[str, set[int]] = defaultdict(set)
    for row in rows:
        if not row.rechecked:
            sizes[row.series if row.status == "proved" else "the upper bounds"].add(row.problem.k)
    if not sizes:
        return ""
    names_by_sizes: dict[str, list[str]] = defaultdict(list)
    for name, own_sizes in sizes.items():
        names_by_sizes[as_ranges(own_sizes)].append(name)
    cases = "; ".join(f"{', '.join(names)} at k={text}" for text, names in names_by_sizes.items())
    return (
        " Some slow proofs are shown as saved and not re-checked, which "
        f'"adversary verify --prove" does: {cases}.'
    )
