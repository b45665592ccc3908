"""Input past a limit is refused with status 2, before it takes much memory."""

import gzip
import itertools
import json
import resource
from fractions import Fraction

import numpy as np
import pytest

from adversary.inputs.problems import build_problem
from solvers import limits
from solvers.errors import LimitError
from solvers.model.numbers import parse_number
from tests.processes import finished
from tests.references import RESULTS

LIST, METRIC = "score grdy -k 2 --requests big", "score grdy --servers 0 --requests 0 --metric big"
AUTOMATON = '{"format": 1, "kind": "automaton", "servers": [0], "capacities": [1], "ratio": 1, '
LARGE = {
    "column": (LIST, lambda: "12345\n" * 2_000_000, "too many requests"),
    "row": (LIST, lambda: "1," * 2_000_000, "too many requests"),
    "line": (LIST, lambda: "12345," * 2_000_000, "too many characters in a line"),
    "JSON list": (LIST, lambda: "[" + "1.5," * 2_000_000 + "1]", "too many values"),
    "printed array": (LIST, lambda: "[" + "1.5 " * 2_000_000 + "]", "too many values"),
    "bytes": (LIST, lambda: gzip.compress(b"1\n" * 2**20) * 700, "larger than the limit"),
    "edges": (METRIC, lambda: "1234 1999 17.5\n" * 2_000_000, "too many edges"),
    "matrix": (METRIC, lambda: ("1.5," * 2999 + "1\n") * 2000, "too many points"),
    "states": ("verify big", lambda: AUTOMATON + '"states": [' + "[]," * 10**7 + "[]]}", "states"),
    "campaign": ("campaign big", lambda: "[[case]]\nk = 2\n" * 10**6, "larger than the limit"),
}


@pytest.mark.parametrize(("command", "content", "cause"), LARGE.values(), ids=LARGE)
def test_far_past_a_limit_within_300_mb(write, command, content, cause):
    def little_memory():
        resource.setrlimit(resource.RLIMIT_DATA, (300 * 2**20,) * 2)

    made = content()
    write("big", made.encode() if isinstance(made, str) else made)
    status, _, err = finished(command, preexec_fn=little_memory)
    assert (status, cause in err, "Traceback" in err) == (2, True, False), err


@pytest.mark.parametrize(
    "arguments",
    [
        {"servers": itertools.count()},
        {"servers": range(limits.SERVERS + 1)},
        {"metric": np.broadcast_to(1.0, (3000, 3000))},
        {"metric": {"edges": [(n, n + 1, 1) for n in range(limits.METRIC_POINTS)]}},
    ],
)
def test_python_objects_past_a_limit(arguments):
    with pytest.raises(LimitError):
        build_problem(**arguments)


def test_the_last_server_within_the_limit_is_read(write):
    def column(count):
        return write("s.txt", "Depots\nposition\n" + "\n".join(map(str, range(count))))

    assert build_problem(servers=column(limits.SERVERS)).k == limits.SERVERS
    with pytest.raises(LimitError):
        build_problem(servers=column(limits.SERVERS + 1))


@pytest.mark.parametrize("form", ["{}", "-{}", "0.{}", "1/{}", "{}e-5"])
def test_a_number_has_at_most_200_digits(form):
    assert parse_number(form.format("7" * 200)) == Fraction(form.format("7" * 200))
    with pytest.raises(LimitError):
        parse_number(form.format("7" * 201))


@pytest.mark.parametrize(
    "keys",
    [{"requests": ["0"] * (limits.REQUESTS + 1)}, {"ratio": "7" * (limits.RECORD_DIGITS + 1)}],
)
def test_a_record_past_a_limit_is_refused_and_not_called_false(write, refusal, keys):
    write("r.json", json.dumps(json.loads((RESULTS / "grdy/k3-c1.json").read_text()) | keys))
    assert "limit" in refusal("verify r.json")
