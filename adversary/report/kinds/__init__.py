"""One module for each kind of record, named as in `records.kinds`. Its class is its `VIEW`."""

from importlib import import_module
from typing import Any

from adversary.records.record import Record
from adversary.report.view import View


def view_of(record: Record, rechecked: bool = True) -> View[Any]:
    view: type[View[Any]] = import_module(f"{__name__}.{record.KIND.replace('-', '_')}").VIEW
    return view(record, rechecked)
