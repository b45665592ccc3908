"""Many records as one pandas DataFrame: `table`."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from adversary.inputs.problems import File
from adversary.records.record import Record
from solvers.errors import InputError, Notice, excerpt

if TYPE_CHECKING:
    from pandas import DataFrame


def table(records: File | Record | Iterable[File | Record]) -> "DataFrame":
    """One row for each record. Give a folder, a file or a record, or any number of them.

    Files are checked as for the report. One that is invalid is left out, with a warning.
    """
    from adversary.report.checked_folder import CheckedFolder
    from adversary.report.summaries.rows import data_frame

    is_single = isinstance(records, str | dict) or not isinstance(records, Iterable)
    sources = list(records) if isinstance(records, Iterable) and not is_single else [records]
    checked = CheckedFolder("")
    for position, source in enumerate(sources):
        if isinstance(source, Record):
            checked.add_record(source, f"#{position}")
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"table takes folders, files and results, not {excerpt(source)}.")
        elif (path := Path(source)).is_dir():
            checked.add_folder(path, prefix="" if is_single else f"{path.as_posix()}/")
        elif path.exists():
            checked.add_file(path, path.as_posix())
        else:
            raise InputError(f"there is no file or folder {path}.")
    checked.remove_contradicted_proofs()
    for name, reason in checked.invalid:
        warnings.warn(f"{name} is invalid, and left out: {reason}", Notice, stacklevel=2)
    return data_frame(checked.rows)
