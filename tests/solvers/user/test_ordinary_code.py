"""Code as people write it is proved, or refused for its true cause, on every version of Python."""

import linecache
import subprocess
import sys
import textwrap
from fractions import Fraction

import pytest

import adversary

RULES = """\
import math
import random
from collections import namedtuple
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

def nearest(state, request):
    return min(state.free, key=lambda j: state.distance(request, j))

def by_text(state, request):
    label = str(request)
    print(label)
    if any([label == text for text in ("1/7",)]):
        return state.free[-1]
    return nearest(state, request)

def local_random(state, request):
    import random
    j = nearest(state, request); return j if random.random() < 0.99999 else state.free[0]

def repeats(state, request):
    same = request == state.memory.get("last")
    state.memory["last"] = request
    return state.free[-1] if same else nearest(state, request)

class Annotated:
    side: int = 0

    def __call__(self, state, request):
        return nearest(state, request)

@dataclass
class Plain:
    def __call__(self, state, request):
        return nearest(state, request)

@dataclass(frozen=True, order=True, slots=True)
class Offer:
    cost: object
    server: int

@dataclass
class WithFields:
    seen: list = field(default_factory=list)

    def __call__(self, state, request):
        self.seen.append(min(Offer(state.distance(request, j), j) for j in state.free))
        print(self)
        return self.seen[-1].server

class Side(Enum):
    LEFT = 0

class Typed(NamedTuple):
    cost: object
    server: int

Pair = namedtuple("Pair", "typed side")

def with_records(state, request):
    pairs = [Pair(Typed(state.distance(request, j), j), Side.LEFT) for j in state.free]
    return min(pairs).typed.server

class Seeded:
    def __init__(self):
        self.draw = random.Random(0)

    def __call__(self, state, request):
        return state.free[0] if self.draw.random() < 0.8 else nearest(state, request)

def with_numpy(state, request):
    distances = np.abs(np.array(state.servers, dtype=float) - request)
    return int(np.argmin(np.where(np.array(state.remaining) > 0, distances, np.inf)))

def with_float_array(state, request):
    costs = np.array([state.distance(request, j) for j in state.free], dtype=float)
    return state.free[np.argmin(costs)]

def with_scipy(state, request):
    from scipy.optimize import linear_sum_assignment

    requests = [r for r, _ in state.history] + [request]

    def cost(j):
        used = [i for _, i in state.history] + [j]
        table = np.array([[state.distance(r, i) for i in used] for r in requests])
        return table[linear_sum_assignment(table)].sum()

    return min(state.free, key=cost)
"""
NEAR = "min(state.free, key=lambda j: abs(request - state.servers[j]))"


@pytest.fixture(autouse=True)
def rules(write):
    write("rules.py", RULES)


def place_of(text):
    return f"rules.py, line {RULES[: RULES.index(text)].count(chr(10)) + 1}:"


@pytest.mark.parametrize(
    "name", ["repeats", "Annotated", "Plain", "WithFields", "with_records", "with_numpy"]
)
def test_it_is_proved(name):
    proof = adversary.prove(f"rules.py:{name}", k=3)
    assert proof.supremum == 7
    assert "seed" not in proof.details["proof"]["covers"]


@pytest.mark.parametrize(
    ("name", "line", "cause"),
    [
        ("by_text", "label = str", "into text"),
        ("with_float_array", "costs = np.array", "dtype=object"),
        ("with_scipy", "return table[", "SciPy needs floats"),
    ],
)
def test_a_refusal_names_the_line_and_the_cause_and_points_to_search(refusal, name, line, cause):
    message = refusal(f"prove rules.py:{name} -k 3")
    assert place_of(line) in message
    assert cause in message
    assert "`search` takes this code" in message


def test_a_rare_draw_from_a_local_import_is_refused_by_search(refusal):
    message = refusal("search rules.py:local_random -k 3")
    assert f"{place_of('j = nearest')} the algorithm draws random numbers" in message


def test_a_seeded_generator_is_proved_for_that_seed_only(cli):
    status, out, _ = cli("prove rules.py:Seeded -k 3")
    assert status == 0
    assert "one seed, not the randomised algorithm" in " ".join(out.split())


def compiled(source, file="<stdin>", name="f"):
    namespace = {}
    exec(compile(textwrap.dedent(source), file, "exec"), namespace)
    return namespace[name]


@pytest.mark.parametrize(
    "statement", ["pass", "print('at', request)", "import math; math.floor(1)"]
)
def test_a_function_without_source_is_proved(statement):
    function = compiled(f"def f(state, request):\n {statement}\n return {NEAR}")
    assert adversary.prove(function, k=3).supremum == 7


def test_a_function_without_source_is_still_recognised_as_a_rule():
    assert adversary.prove(compiled(f"f = lambda state, request: {NEAR}"), k=7).supremum == 23


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("print(request); f'{request}'", "source cannot be read"),
        ("import time; time.time()", "the clock"),
        ("import random; random.random()", "random numbers"),
        ("type(request)", "test of type"),
    ],
)
def test_nothing_is_assumed_of_a_class_without_source(statement, cause):
    source = f"class f:\n def __call__(self, state, request):\n  {statement}\n  return {NEAR}"
    with pytest.raises(adversary.InputError, match=cause):
        adversary.prove(compiled(source), k=2)


def in_a_cell(monkeypatch, shown, run):
    monkeypatch.setitem(linecache.cache, "<cell>", (1, None, shown.splitlines(True), "<cell>"))
    return compiled(run, "<cell>")


def test_a_notebooks_function_may_print_in_workers_too(monkeypatch):
    body = ("print(f'{request}')", "state.memory[0] = request", f"return {NEAR}")
    cell = "def f(state, request):\n" + "".join(f" {line}\n" for line in body)
    proof = adversary.prove(in_a_cell(monkeypatch, cell, cell), k=2, capacity="2,3", jobs=2)
    assert (proof.supremum, proof.details["proof"]["method"]) == (3, "every branch, with z3")


def test_a_source_that_was_edited_since_is_not_believed(monkeypatch):
    shown = f"def f(state, request):\n print(str(request))\n return {NEAR}\n"
    run = shown.replace("print(str(request))", "if    str(request) == '1/9': return state.free[-1]")
    function = in_a_cell(monkeypatch, shown, run)
    assert adversary.score(function, [Fraction(1, 9), 1], k=2).ratio == 17
    with pytest.raises(adversary.InputError, match="into text"):
        adversary.prove(function, k=2)


def test_the_source_of_a_command_line_program_is_found():
    program = (
        "from solvers.user.source_lookup import find_source\n"
        "assert find_source((lambda: 1).__code__)"
    )
    root = adversary.__path__[0] + "/.."
    assert subprocess.run([sys.executable, "-c", program], cwd=root, timeout=60).returncode == 0
