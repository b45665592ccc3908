import re
import shutil
from fractions import Fraction
from pathlib import Path

import pytest
import sympy

from adversary.checker.real_root import RealRoot
from adversary.report.algebraic_notation import root_in_words
from adversary.report.latex import latex_text
from tests.references import RESULTS


@pytest.mark.parametrize(
    ("coefficients", "between", "words"),
    [
        ([-5, -2, 1], (3, 4), "1+√6 = 3.449489..."),
        ([-10, -4, 2], (3, 4), "1+√6 = 3.449489..."),
        ([-73, -48, 13], (4, 5), "(24+5√61)/13 = 4.850096..."),
        ([23, -10, 1], (3, 4), "5-√2 = 3.585786..."),
        ([-12, 0, 1], (3, 4), "2√3 = 3.464101..."),
        ([-31, -31, -5, 3], (4, 5), "4.484627..., a root of 3c³-5c²-31c-31"),
    ],
)
def test_a_root_is_a_surd_or_a_polynomial(coefficients, between, words):
    assert root_in_words(RealRoot(coefficients, *map(Fraction, between))) == words


def test_latex_sets_formulas_as_mathematics():
    assert (
        latex_text("(4+√73)/3 or root of c¹²-5c²")
        == r"$(4+\sqrt{73})/3$ or root of $c^{12}-5c^{2}$"
    )
    assert latex_text("my_c²") == r"my\_c$^2$"


def test_the_tight_equations_give_the_polynomial(cli):
    out = cli(f"explain {RESULTS / 'game/k3-c1.json'}").out
    equations = re.findall(r"^    (\S+) = c·(\S+)$", out, re.MULTILINE)
    c, *requests = sympy.symbols("c x1 x2")
    differences = [sympy.sympify(f"{online} - c*{optimal}") for online, optimal in equations]
    solutions = sympy.solve(differences, [c, *requests], dict=True)
    assert len(equations) == 3 and 1 + sympy.sqrt(6) in [solution[c] for solution in solutions]


def test_the_report_shows_the_exact_form(cli):
    Path("results/game").mkdir(parents=True)
    shutil.copy(RESULTS / "game/k6-c1.json", "results/game")
    assert cli("report results").status == 0
    assert "(24+5√61)/13" in Path("results/README.md").read_text(encoding="utf-8")
    latex = "".join(path.read_text() for path in Path("results/latex").glob("*.tex"))
    assert r"$(24+5\sqrt{61})/13$" in latex
