"""One row of facts for each record. `adversary.table` and the report's tables are made of these."""

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from adversary.checker.real_root import RealRoot
from adversary.inputs.problems import layout_text
from adversary.paper.bounds import Published, catalogue_name
from adversary.records.coverage import GIVEN, class_in_words
from adversary.report.notation import algebraic_text
from solvers.model.numbers import Ratio
from solvers.model.problem import Problem

# The many seeds of random-mpfs would crowd out the other algorithms, so summaries group them.
RANDOM_RULES = "random MPFS rules"


@dataclass(frozen=True)
class RecordRow:
    kind: str
    # An algorithm's name, or the class of algorithms that a lower bound holds for.
    algorithm: str
    problem: Problem
    capacity_text: str
    # "found" and "proved" are about one algorithm, and the bounds about the best possible ratio.
    status: Literal["found", "proved", "conjectured", "lower bound", "upper bound"]
    ratio: Ratio
    ratio_text: str
    # False if a proof or an upper bound was taken from the record without being checked again.
    rechecked: bool
    # True for a record that has no capacities of its own, and holds for all.
    any_capacity: bool = False

    # Only a strategy has this: the irrational ratio of its exact form, which exceeds `ratio`.
    algebraic_ratio: RealRoot | None = None

    # Only a sequence has these.
    proved: Ratio | None = None
    # True if `ratio` is a limit in ε.
    is_approached: bool = False
    # The class of spaces that the ratio is about, if not only the one in `problem`.
    spaces: str = GIVEN
    request_count: int | None = None
    from_design: bool = False
    published: Published = field(default_factory=Published)
    construction_ratio: Ratio | None = None
    same_as_construction: str = ""

    # Only a family has this. Its `problem` and `ratio` are those of its largest k.
    formula: str | None = None

    # The folder adds these: the file's name, and a digest if the algorithm has several versions.
    record: str = ""
    version: str = ""

    @property
    def label(self) -> str:
        return f"{self.algorithm} (version {self.version})" if self.version else self.algorithm

    @property
    def is_equidistant(self) -> bool:
        return self.spaces == GIVEN and self.problem.equidistant

    @property
    def layout(self) -> str:
        if self.spaces == GIVEN:
            return layout_text(self.problem)
        return class_in_words(self.spaces, self.problem.k)

    @property
    def series(self) -> str:
        """The name under which the record is summarised across k."""
        if catalogue_name(self.algorithm) == "random-mpfs":
            return RANDOM_RULES
        return "designed rule" if self.from_design else self.label


def data_frame(rows: Sequence[RecordRow]) -> Any:
    """The rows as a pandas DataFrame. Ratios are floats, and `exact_` columns hold fractions."""
    import pandas as pd

    columns: dict[str, tuple[str, list[object]]] = {
        "algorithm": ("str", [row.algorithm for row in rows]),
        "kind": ("str", [row.kind for row in rows]),
        "k": ("int64", [row.problem.k for row in rows]),
        "capacity": ("float64", [_uniform_capacity(row) for row in rows]),
        "ratio": ("float64", [_as_float(row.ratio) for row in rows]),
        "approached": ("bool", [row.is_approached for row in rows]),
        "status": ("str", [row.status + ", not re-checked" * (not row.rechecked) for row in rows]),
        "formula": ("str", [row.formula or "" for row in rows]),
        "proved": ("float64", [_as_float(row.proved) for row in rows]),
        "construction": ("float64", [_as_float(row.construction_ratio) for row in rows]),
        "published_lower": ("float64", [_as_float(row.published.lower) for row in rows]),
        "published_upper": ("float64", [_as_float(row.published.upper) for row in rows]),
        "requests": ("Int64", [row.request_count for row in rows]),
        "equidistant": ("bool", [row.is_equidistant for row in rows]),
        "layout": ("str", [row.layout for row in rows]),
        "capacities": ("str", [row.capacity_text for row in rows]),
        "exact_ratio": ("object", [row.ratio for row in rows]),
        "algebraic_ratio": ("str", [algebraic_text(row.algebraic_ratio) for row in rows]),
        "exact_proved": ("object", [row.proved for row in rows]),
        "version": ("str", [row.version for row in rows]),
        "record": ("str", [row.record for row in rows]),
    }
    return pd.DataFrame(
        {name: pd.Series(values, dtype=dtype) for name, (dtype, values) in columns.items()}
    )


def _uniform_capacity(row: RecordRow) -> float:
    """NaN unless all the servers have one and the same capacity."""
    capacities = set(row.problem.capacities)
    return (
        _as_float(capacities.pop()) if len(capacities) == 1 and not row.any_capacity else math.nan
    )


def _as_float(number: Ratio | None) -> float:
    """Only an unbounded ratio becomes infinite."""
    if number is None:
        return math.nan
    return math.inf if number == math.inf else float(min(number, sys.float_info.max))
