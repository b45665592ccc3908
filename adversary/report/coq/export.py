"""`export`: the problem, the theorem, a checker with its proof, and the data, in one file."""

from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any

import jinja2

from adversary.records.check import open_record
from adversary.records.files import require_writable, write_atomically
from adversary.report.coq import terms
from solvers.errors import InputError

_WRITERS: dict[str, Callable[[Any], terms.Terms]] = {
    "strategy": terms.strategy_terms,
    "automaton": terms.automaton_terms,
    "priced-automaton": terms.priced_terms,
}


def export_record(path: Path, out: Path) -> None:
    """Check the record at `path`, and write it to `out` as a Coq file that proves its bound.

    For a strategy that is its rational `ratio`. An exact form is left out.
    """
    if out.suffix != ".v":
        raise InputError(f"{out}: the name of a Coq file must end in .v.")
    require_writable(out)
    record, verdict = open_record(path)
    if record.KIND not in _WRITERS or not record.problem.on_line:
        what = record.KIND if record.problem.on_line else f"{record.KIND} in a finite metric"
        raise InputError(
            f"{path}: a strategy or an automaton on a line can be exported, and no {what}."
        )
    if not isinstance(verdict.ratio, Fraction):
        raise InputError(f"{path}: its ratio is unbounded, so there is no theorem to prove.")
    problem, bounds = record.problem, record.bounds
    data, arguments = _WRITERS[record.KIND](record)
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("adversary.report.coq", "templates"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    text = templates.get_template("problem.v").render(
        kind=record.KIND,
        title=f"{'an upper' if bounds.upper else 'a lower'} bound for {problem.k} servers",
        ratio=terms.rational(verdict.ratio),
        servers=terms.listing(
            server if server.denominator == 1 else terms.rational(server)
            for server in problem.servers
        ),
        capacities="" if bounds.every_capacity else terms.listing(problem.capacities),
        data=data,
        arguments=arguments,
    )
    write_atomically(out, text)
