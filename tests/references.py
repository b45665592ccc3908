"""Slow, obvious answers to test against, and the random cases to compare them on."""

import json
from fractions import Fraction
from itertools import permutations
from pathlib import Path

from hypothesis import strategies as st

from adversary.records.files import record_files
from solvers.model.problem import Problem

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "results"
# The large automata take minutes to check, which `adversary verify results` does.
SMALL_RECORDS = [
    path
    for path in record_files(RESULTS)
    if path.parent.name != "solve" or (path.suffix == ".json" and path.stat().st_size < 130_000)
]
EXAMPLES = ROOT / "experiments" / "algorithms"
NEAREST = f"{EXAMPLES}/nearest.py:nearest"
STAR = ROOT / "experiments" / "metrics" / "star.csv"

RULES = ("grdy", "grdy:ties=left", "idas", "idas:a=-9,b=99", "ptcp", "random-mpfs:seed=3")
LOOKBACK = ("permutation", "work-function", "work-function:gamma=3", "robust-matching:t=3")
# Exact ratios of GRDY, IDAS and PTCP, computed by an independent program.
UNEVEN = {
    "0,1,3": ("5", "7", "4"),
    "0,1,3,7": ("25/3", "15", "9/2"),
    "0,2,4,8,16": ("31", "17", "5"),
    "0,1,5,6,13": ("47/5", "27", "33/7"),
    "0,3,4,10,12,13": ("47/5", "27", "16/3"),
}
UNEVEN_CASES = [
    (name, servers, Fraction(ratio))
    for servers, ratios in UNEVEN.items()
    for name, ratio in zip(("grdy", "idas", "ptcp"), ratios, strict=True)
]


def saved(name):
    return json.loads((RESULTS / name).read_text())


def brute_force_optimum(problem, requests):
    return min(
        problem.cost(requests, slots) for slots in set(permutations(problem.slots, len(requests)))
    )


def star(leaves):
    names = [f"leaf{n}" for n in range(leaves)]
    return json.dumps({"edges": [["hub", name, 1] for name in names], "servers": names})


@st.composite
def problems(draw, most_servers=4, most_capacity=2, most_slots=6):
    servers = sorted(draw(st.sets(st.integers(-6, 12), min_size=1, max_size=most_servers)))
    capacities = []
    for later in reversed(range(len(servers))):
        room = min(most_capacity, most_slots - later - sum(capacities))
        capacities.append(draw(st.integers(1, room)))
    return Problem(tuple(map(Fraction, servers)), tuple(capacities))


@st.composite
def sequences(draw, **sizes):
    """Requests are quarters, so that many sit on ties, and some lie outside the servers."""
    problem = draw(problems(**sizes))
    quarters = st.integers(int(4 * problem.servers[0]) - 5, int(4 * problem.servers[-1]) + 5)
    length = problem.total_capacity - draw(st.integers(0, problem.total_capacity))
    return problem, [Fraction(draw(quarters), 4) for _ in range(length)]
