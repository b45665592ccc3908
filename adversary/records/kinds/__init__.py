"""One module for each kind of record, named after it. Its class is its `RECORD`."""

import pkgutil
from importlib import import_module

from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.record import Record
from solvers.errors import InputError, excerpt

KINDS = tuple(module.name.replace("_", "-") for module in pkgutil.iter_modules(__path__))
_SHARED_KEYS = ("format", "kind", "servers", "capacities", "metric")


def kind_of(record: Fields) -> type[Record]:
    """The class that reads these keys."""
    if fields.number_field(record, "format") != fields.FORMAT:
        raise InputError(f'"format" is {excerpt(record["format"])}, not {fields.FORMAT}.')
    name = fields.field(record, "kind", str).strip().lower()
    if name not in KINDS:
        raise InputError(f'"kind" must be one of {", ".join(KINDS)}, not {excerpt(name)}.')
    kind: type[Record] = import_module(f"{__name__}.{name.replace('-', '_')}").RECORD
    return kind


def parse_record(record: Fields) -> Record:
    """A well-formed record, which is not yet known to be true."""
    kind = kind_of(record)
    known = {*_SHARED_KEYS, *kind.KEYS}
    details = {key: value for key, value in record.items() if key not in known}
    return kind.read(record).with_details(**details)
