import math
import py_compile
import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import adversary
from tests.processes import finished
from tests.references import EXAMPLES, NEAREST

GREEDY = "min(state.free, key=lambda j: abs(request - state.servers[j]))"


@pytest.fixture
def own(write):
    """Saves a function whose body starts on line 2, and gives its name."""

    def call(*body):
        write("own.py", "def f(state, request):\n" + "".join(f"    {line}\n" for line in body))
        return "own.py:f"

    return call


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("return 1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(0)", "SystemExit"),
        ("return state.history[0][1]", "which is full"),
        ("return None", "not a server index"),
        ("return -1", "not a server index"),
        ("return True", "not a server index"),
        ("return 1.0", "not a server index"),
    ],
)
@pytest.mark.parametrize("command", ["search", "prove"])
def test_a_fault_names_the_line_and_a_sequence_that_repeats_it(own, refusal, fault, cause, command):
    name = own("if len(state.history) == 2:", f"    {fault}", f"return {GREEDY}")
    message = refusal(f"{command} {name} -k 3")
    assert "own.py, line 3" in message
    assert cause in message
    requests = message.partition("Requests: ")[2]
    assert cause in refusal(f"score {name} -k 3 --requests={requests}")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_rare_fault_is_reported_from_inside_the_search(own, refusal, jobs):
    name = own("assert not 0.51 < request < 0.53", f"return {GREEDY}")
    message = refusal(f"search {name} -k 3 --jobs {jobs}")
    assert "own.py, line 2" in message
    assert 0.51 < Fraction(re.split("[ ,]", message)[-1]) < 0.53


def test_a_random_algorithm_is_refused(own, refusal):
    message = refusal(f"search {own('import random', 'return random.choice(state.free)')} -k 5")
    assert "own.py, line 1" in message
    assert "differently on a replay" in message


@pytest.mark.parametrize("forever", ["while True: pass", "__import__('time').sleep(999)"])
def test_one_that_never_returns_is_stopped(own, refusal, forever):
    assert "own.py, line 2" in refusal(f"search {own(forever)} -k 3 --seconds 1")


def test_prints_do_not_spoil_json(own):
    name = own("import os", "print('x')", "os.write(1, b'y')", f"return {GREEDY}")
    status, out, _ = finished(f"search {name} -k 2 --trials 2 --jobs 2 --json")
    assert (status, out[0], out[-2:]) == (0, "{", "}\n")


def with_math(state, request):
    return min(state.free, key=lambda j: math.sqrt(math.fabs(request - state.servers[j])))


def with_numpy(state, request):
    free = np.array(state.free)
    return free[np.argmin(np.sqrt(np.abs(np.array(state.servers)[free] - request)))]


@pytest.mark.parametrize("function", [with_math, with_numpy])
def test_floats_inside_give_a_true_record(function):
    found = adversary.search(function, k=4, trials=8)
    assert found.ratio == pytest.approx(11)
    assert adversary.verify(found, function)


def test_state_outside_memory_that_resets_itself():
    taken = []

    def by_its_own_books(state, request):
        if not state.history:
            taken.clear()
        free = [j for j in range(len(state.servers)) if j not in taken]
        taken.append(min(free, key=lambda j: abs(request - state.servers[j])))
        return taken[-1]

    assert adversary.search(by_its_own_books, k=3, trials=4).ratio == 7
    assert adversary.prove(by_its_own_books, k=3).supremum == 7


def test_an_unbounded_ratio_comes_with_its_sequence(own, cli):
    record = cli(f"search {own('return state.free[0]')} -k 3 --jobs 1 --json").record
    assert (record["ratio"], record["optimal_cost"], len(record["requests"])) == ("inf", "0", 1)


def test_a_file_may_import_its_neighbours(write):
    write("mine/metre.py", "def apart(a, b): return abs(a - b)")
    key = "lambda j: apart(r, s.servers[j])"
    write("mine/top.py", f"from metre import apart\ndef f(s, r): return min(s.free, key={key})")
    assert adversary.score("mine/top.py:f", "1/2,0", k=2).ratio == 3


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        ("def f(:", "own.py:f", "line 1: SyntaxError"),
        ("import nowhere_to_be_found", "own.py:f", "line 1"),
        ("def near(a, b): pass", "own.py:nera", 'Did you mean "near"'),
        ("def f(a): pass", "own.py:f", "takes (state, request)"),
        ("", "own.py", "name the function"),
        ("", "gone.py:f", "cannot read"),
        ("def f(s, i, j): return float('nan')", "own.py:f", "not a position"),
    ],
)
def test_a_file_that_cannot_be_used(write, refusal, source, name, cause):
    write("own.py", source)
    assert cause in refusal(f"search {name} -k 3")


@pytest.mark.parametrize(
    ("name", "mpfs"),
    [
        (NEAREST, True),
        (f"{EXAMPLES}/balanced.py:balanced", None),
        (f"{EXAMPLES}/thresholds.py:one_third", True),
        (f"{EXAMPLES}/thresholds.py:wary_of_long_trips", False),
    ],
)
def test_each_example_is_found_and_proved_alike(name, mpfs):
    found, proved = adversary.search(name, k=3, trials=16), adversary.prove(name, k=3)
    assert 0 <= proved.supremum - found.ratio < 1e-9
    assert found.details.get("mpfs") is mpfs
    assert ("every capacity" in proved.details["proof"]["covers"]) == bool(mpfs)


def test_a_threshold_rule_takes_the_compiled_path():
    scores = adversary.simulate(lambda s, i, j: (s[i] + s[j]) / 2, [[0.5, 0.0]], k=2)
    assert scores.ratio.tolist() == [3]


LEANING = """
    def lean(state, request, alpha, flip=False):
        side = state.memory.get("side", 0)
        j = min(state.free, key=lambda j: abs(state.servers[j] - request + alpha * side))
        state.memory["side"] = 1 if state.servers[j] > request else -1
        return j

    class Lean:
        def __init__(self, alpha=0):
            self.alpha, self.side = alpha, 0

        def __call__(self, state, request):
            assert state.memory == {}
            aim = request - self.alpha * self.side
            j = min(state.free, key=lambda j: abs(state.servers[j] - aim))
            self.side = 1 if state.servers[j] > request else -1
            return j

    def by_a_global(state, request, alpha):
        global side
        side = side if state.history else 0
        j = min(state.free, key=lambda j: abs(state.servers[j] - request + alpha * side))
        side = 1 if state.servers[j] > request else -1
        return j
    """


@pytest.mark.parametrize("name", ["Lean", "by_a_global"])
def test_state_is_searched_and_proved_wherever_it_is_kept(write, name):
    write("mine.py", LEANING)
    proved = adversary.prove("mine.py:lean:alpha=1/4", k=3).supremum
    assert adversary.prove(f"mine.py:{name}:alpha=0.25", k=3).supremum == proved
    found = adversary.search(f"mine.py:{name}:alpha=0.25", k=3, trials=8)
    assert found.algorithm == f"mine.py:{name}:alpha=1/4"
    assert 0 <= proved - found.ratio < 1e-9


@pytest.mark.parametrize(
    ("name", "cause"),
    [("lean", "give the setting alpha"), ("lean:alfa=1", '"alpha"'), ("Lean:alpha", "once")],
)
def test_bad_settings(write, refusal, name, cause):
    write("mine.py", LEANING)
    assert cause in refusal(f"search mine.py:{name} -k 3")


@pytest.mark.parametrize("fails", ["True", "0.51 < request < 0.53"])
def test_a_failure_on_a_smaller_problem_is_not_held_against_it(own, fails):
    name = own(f"assert state.capacities[0] == 2 or not ({fails})", f"return {GREEDY}")
    assert adversary.search(name, k=3, capacity=2, trials=16).ratio == pytest.approx(7)


def test_an_estimate_that_floats_alone_reach_is_not_dropped_in_silence():
    def two_faced(state, request):
        return state.free[0] if isinstance(request, float) else with_math(state, request)

    found = adversary.search(two_faced, k=3, trials=8)
    assert found.ratio == pytest.approx(7)
    assert float(found.details["search"]["estimates"][-1][1]) == pytest.approx(7)


def test_a_helper_compiled_by_numba_is_given_floats(write):
    write(
        "own.py",
        """
        import numba
        apart = numba.njit(lambda a, b: abs(a - b))
        def f(state, request):
            return min(state.free, key=lambda j: apart(request, state.servers[j]))
        """,
    )
    result = adversary.score("own.py:f", "1/2,0", k=2)
    assert (result.ratio, result.details["numbers"]) == (3, "float")


def test_an_edited_module_beside_the_file_is_read_again(write):
    for folder, end in (("a", 0), ("a", -1), ("b", 0)):
        write(f"{folder}/own.py", "import side\ndef f(state, request): return state.free[side.END]")
        write(f"{folder}/side.py", f"END = {end:2}")
        assert adversary.score(f"{folder}/own.py:f", "0", k=2).assignment == (-end,)


def test_a_neighbours_damaged_bytecode_is_not_used(write):
    neighbour = write("spacing.py", "def apart(a, b): return abs(a - b)")
    cached = Path(py_compile.compile(neighbour))
    cached.write_bytes(cached.read_bytes()[:100])
    write(
        "own.py",
        "from spacing import apart\n"
        "def f(s, r): return min(s.free, key=lambda j: apart(r, s.servers[j]))",
    )
    assert adversary.score("own.py:f", "1/2,0", k=2).ratio == 3
