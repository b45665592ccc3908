"""The view of each kind of record: the `VIEW` of the module named as in `records.kinds`."""

from importlib import import_module
from typing import Any

from adversary.records.record import Record
from adversary.report.view import View
from solvers.algorithms.online import Algorithm


def view_of(record: Record, algorithm: Algorithm | None = None) -> View[Any]:
    view: type[View[Any]] = import_module(f"{__name__}.{record.KIND.replace('-', '_')}").VIEW
    return view(record, algorithm)
