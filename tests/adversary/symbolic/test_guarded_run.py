"""A proof is about the code that really runs."""

import math
import random
import textwrap
from fractions import Fraction

import pytest

import adversary

NEAR = "min(state.free, key=lambda j: abs(request - state.servers[j]))"
RARE = "0 < 1000 * request - 13 < 1"


@pytest.fixture
def own(write):
    def call(*body, top=""):
        lines = "".join(f"    {line}\n" for line in (*body, f"return {NEAR}"))
        write("own.py", f"{textwrap.dedent(top)}\ndef f(state, request):\n{lines}")
        return "own.py:f"

    return call


@pytest.mark.parametrize(
    "test",
    [
        "isinstance(request, numbers.Number)",
        "isinstance(request, (float, fractions.Fraction))",
        "not isinstance(request, str)",
        "isinstance(request - 1, numbers.Real)",
    ],
)
def test_a_request_passes_for_a_number(own, test):
    name = own(f"if {test} and {RARE}: return state.free[-1]", top="import numbers, fractions")
    assert adversary.prove(name, k=2).supremum == Fraction(1987, 13)


@pytest.mark.parametrize(
    ("top", "condition", "cause"),
    [
        ("", f"isinstance(request, float) and {RARE}", "test of type"),
        ("", f"type(request).__name__ != 'Linear' and {RARE}", "test of type"),
        ("", "f'{request}' == '1/10' or print(request)", "into text"),
        ("", "'r=%s' % request == 'r=1/10' or print(request)", "into text"),
        ("import random", "random.random() < 1e-9", "random numbers"),
        ("from random import random as u", "u() < 1e-9", "random numbers"),
        ("import random", "random.Random().random() < 1e-9", "random numbers"),
        ("import numpy as np", "np.random.rand() < 1e-9", "random numbers"),
        ("import numpy as np", "np.random.default_rng().random() < 1e-9", "random numbers"),
        ("import os", "os.urandom(4) == b'0000'", "random numbers"),
        ("import time", "time.time() < 0", "the clock"),
        ("from datetime import datetime", "datetime.now().year < 0", "the clock"),
        ("import itertools; C = itertools.count()", "next(C) == 10**9", "iterator"),
        ("show = str", "show(request) == '1/7' or print(request)", "into text"),
        ("FORM = '%s'", "FORM % request == '1/7' or print(request)", "into text"),
        ("def show(x): return f'{x}'", "show(request) == '1/7' or print(request)", "into text"),
        ("", "print(text := str(request)) or text == '1/7'", "into text"),
        ("", "sorted([request, 1], key=str)[0] == 1 or print(request)", "into text"),
        ("def log(text): return text == '1/7'", "log(str(request))", "into text"),
        ("def print(text): return text == '1/7'", "print(str(request))", "into text"),
        (
            "import io",
            "print(request, file=(text := io.StringIO())) or text.tell() > 9",
            "StringIO",
        ),
        ("import sys", "sys.stdout.write(str(request)) == 9", "into text"),
        ("kind = type", f"kind(request) is int and {RARE}", "test of type"),
        ("", f"not hasattr(request, '__index__') and {RARE}", "test of type"),
        ("import math", f"{RARE} and isinstance(math.floor(request) / 2, float)", "test of type"),
        ("", "hash('a') == 1", "hash()"),
        ("import time as t; CLOCKS = {0: t.time}", "CLOCKS[0]() < 0", "the clock"),
        ("import time", "getattr(time, 'ti' + 'me')() < 0", "module time"),
        ("import time\ndef read(clock): return clock.time()", "read(time) < 0", "the clock"),
        ("import os", "os.path.exists('flag')", "exists"),
        ("", f"{RARE} and open('count').read()", "reading a file"),
        ("import threading; LOCAL = threading.local()", "hasattr(LOCAL, 'a')", "_local"),
    ],
)
def test_a_way_out_of_the_proof_is_refused_with_its_line(own, refusal, top, condition, cause):
    message = refusal(f"prove {own(f'if {condition}: return state.free[-1]', top=top)} -k 2")
    assert cause in message
    assert "own.py, line " in message


@pytest.mark.parametrize("handler", ["except Exception:", "except:"])
@pytest.mark.parametrize("call", ["np.isnan(request)", "math.exp(request) < 0"])
def test_a_swallowed_exception(own, refusal, handler, call):
    body = ("try:", f"    if {call}: return state.free[-1]", handler, "    pass")
    assert "cannot follow" in refusal(f"prove {own(*body, top='import math, numpy as np')} -k 2")


@pytest.mark.parametrize(
    "body",
    [
        ["CALLS[0] += 1", "if CALLS[0] == 10**7: return state.free[-1]"],
        ["if CALLS[0]: return state.free[-1]", "if request == 77: CALLS[0] = 1"],
    ],
)
def test_state_that_outlives_a_sequence(own, refusal, body):
    assert "`CALLS` carries over" in refusal(f"prove {own(*body, top='CALLS = [0]')} -k 3")


@pytest.mark.parametrize(
    "body",
    [
        ["print(f'at {request:.2f}', request, type(request))"],
        ["line = f'at {request}'", "print(line)"],
        ["logging.getLogger('mine').warning('at %s', request)"],
        ["try: state.memory['n'] += 1", "except KeyError: state.memory['n'] = 1"],
        ["state.memory.setdefault('dice', random.Random(1)).random()"],
        ["print(f'at {float(request):.2f}', '%.2f' % request)"],
        ["print(', '.join(str(earlier) for earlier, _ in state.history))"],
        ["def log(text): print(text)", "log(f'at {request}')"],
        ["say(f'at {request}')", "print(show(request))"],
        ["import sys, time", "print(time.time(), request, file=sys.stderr)"],
        ["with open('log.txt', 'a') as file: file.write(f'{request}')"],
        ["if request is None or request == None or request in (None, 'a'): return -1"],
        ["from bisect import bisect_left", "bisect_left(state.servers, request)"],
    ],
)
def test_harmless_habits_are_proved(own, body):
    top = "import logging, random\ndef say(text): print(text)\ndef show(x): return f'<{x}>'"
    assert adversary.prove(own(*body, top=top), k=3).supremum == 7


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("from time import time as now; now()", "the clock"),
        ("import os; os.urandom(1)", "random numbers"),
        ("import wave; wave.open", "wave"),
        ("import beside; beside.now()", "the clock"),
    ],
)
def test_an_import_on_a_rare_path_is_read(own, refusal, write, statement, cause):
    write("beside.py", "import time\ndef now(): return time.time()")
    assert cause in refusal(f"prove {own(f'if {RARE}:', f'    {statement}')} -k 2")


@pytest.mark.parametrize("cache", ["cache", "lru_cache(8)"])
def test_state_in_a_cached_result(own, refusal, cache):
    top = f"import functools\n@functools.{cache}\ndef notes(): return {{}}"
    assert adversary.prove(own("notes().get(0)", top=top), k=2).supremum == 3
    body = ("if notes(): return state.free[-1]", "if request == 77: notes()[0] = 1")
    assert "`notes` has cached" in refusal(f"prove {own(*body, top=top)} -k 3")


def test_state_that_is_put_on_a_module(own, refusal):
    top = "import types\nNOTES = types.ModuleType('notes')"
    body = ("if vars(NOTES).get('seen'): return 0", "if request == 77: setattr(NOTES, 'seen', 1)")
    assert "module notes" in refusal(f"prove {own(*body, top=top)} -k 2")


def test_a_format_that_fails_on_real_numbers_fails_in_the_proof(own, refusal):
    body = (
        "try: print(format(request, 'd'))",
        "except ValueError:",
        f"    if {RARE}: return state.free[-1]",
    )
    assert "a ValueError that the code catches" in refusal(f"prove {own(*body)} -k 2")


def test_a_rounded_request_equals_an_integer_of_numpy(own):
    line = "if math.floor(1000 * request) == np.int64(13): return state.free[-1]"
    assert adversary.prove(own(line, top="import math, numpy as np"), k=2).supremum == Fraction(
        1987, 13
    )


def test_a_type_error_on_real_numbers_is_the_codes_own(own, refusal):
    message = refusal(f"prove {own('if request == 77: len(request)')} -k 2")
    assert "line 3: the algorithm raised TypeError" in message
    assert message.endswith("77")


def test_constants_drawn_at_loading_are_one_seeds(own):
    proof = adversary.prove(own("BIAS", top="import random\nBIAS = random.random()"), k=2)
    assert "one seed" in proof.details["proof"]["covers"]


def test_floats_that_decide_otherwise_stop_the_proof(own, refusal):
    name = own("if request + 2**60 == 2**60 and 0.25 < request < 1: return state.free[-1]")
    assert "differently on floats" in refusal(f"prove {name} -k 2")


def test_a_finite_metric_is_watched_too(own, refusal, write):
    write("m.csv", "a,b,1\nb,c,1\nservers,a,c\n")
    write("own.py", "import time\ndef f(state, request): return state.free[time.time() < 0]")
    assert "the clock" in refusal("prove own.py:f --metric m.csv")


@pytest.mark.parametrize(
    ("goes_left", "ratio"),
    [
        ("request < 0.1", 19),
        ("request - 0.1 <= 0", 19),
        ("request <= 1 / 3", 5),
        ("request // 0.25 < 1", 7),
        ("math.floor(5 * request) <= 0", 9),
        ("math.ceil(5 * request) <= 1", 9),
        ("round(2 * request) <= 0", 7),
        ("round(request, 1) < 0.3", 7),
        ("int(4 * max(0, min(request, 1))) == 0", 7),
        ("request < 0 or (request < 1 and request % 0.5 < 0.4)", 19),
        ("request < 0 or math.isclose(request, 0, abs_tol=0.2)", 9),
        ("request < 0 or isclose(request, 0, abs_tol=0.2)", 9),
    ],
)
def test_numbers_as_meant(own, goes_left, ratio):
    """With the first boundary at b the ratio is 2 / min(b, 1 - b) - 1."""
    line = f"return state.free[0 if {goes_left} else -1]"
    proof = adversary.prove(own(line, top="import math\nfrom math import isclose"), k=2)
    assert proof.supremum == ratio
    assert adversary.verify(proof, "own.py:f")
    assert (
        "." not in goes_left.replace("math.", "") or proof.details["numbers"] == "floats as meant"
    )
    assert math.isclose.__module__ == "math"


@pytest.mark.parametrize("k", [3, 6])
def test_idas_in_floats(k):
    def boundary(servers, i, j):
        a, b, x, y = (float(it) for it in (servers[0], servers[-1], servers[i], servers[j]))
        return (b * y - a * x) / (b - a + y - x)

    proof = adversary.prove(boundary, k=k, claim="2*k-1")
    assert (proof.supremum, proof.refuted) == (2 * k - 1, False)


def test_a_refutation_by_rounding_alone_says_so(own, cli):
    name = own("return state.free[0 if float(request) <= 1 / 3 else -1]")
    outcome = cli(f"search {name} -k 2 --claim 5-1e-10 --trials 8 --jobs 1")
    assert outcome.status == 1
    assert "rounding of floats alone" in outcome.out
    assert "rounding" not in cli(f"search {name} -k 2 --claim 4 --trials 8 --jobs 1").out


def random_source(generator):
    def cut():
        return f"Fraction({generator.randint(1, 23)}, 12)"

    guards = [
        "True",
        "isinstance(request, numbers.Number)",
        "isinstance(request, Fraction)",
        "len(f'{request}') > 9",
        "len(SEEN) % 2",
        "state.memory.get('last', 0) < request",
        "math.floor(3 * request) == 1",
        "random.random() < 1e-3",
        "len(state.history) == 1",
    ]
    low = cut()
    return f"""
        import math, numbers, random
        from fractions import Fraction
        SEEN = []
        def f(state, request):
            if not state.history: SEEN.clear()
            j = {NEAR}
            if {generator.choice(guards)} and {low} < request < {low} + Fraction(1, 13):
                j = state.free[{generator.choice([0, -1])}]
            if request > {cut()}: SEEN.append(j)
            state.memory['last'] = request
            return j
        """


@pytest.mark.parametrize("seed", range(16))
def test_no_sequence_exceeds_the_proof_of_a_random_algorithm(write, seed):
    generator = random.Random(seed)
    source = random_source(generator)
    name = f"{write('own.py', source)}:f"
    try:
        proved = adversary.prove(name, k=3).supremum
    except adversary.InputError:
        assert any(text in source for text in ("f'{", "random.random", "request, Fraction"))
        return
    assert adversary.search(name, k=3, seed=seed + 1, trials=3).ratio <= proved
    for _ in range(25):
        requests = [Fraction(generator.randint(-12, 300), 144), *generator.choices(range(3), k=2)]
        assert adversary.score(name, requests, k=3).ratio <= proved
