"""What is written must work where it is sent."""

import csv
import io
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import adversary
from adversary.report.summaries.latex_table import as_latex
from adversary.tables import Table, as_csv
from solvers.errors import Notice
from tests.references import RESULTS

ROADS = [["Köln", "東京", 1], ["東京", "Łódź", 2]]
LONG = Table("Long", [{"name": f"row{n}", "says": "Wide words " * (n % 30)} for n in range(300)])


def test_a_spreadsheet_gets_decimals_and_no_date():
    rows = [
        {"found": "13/3", "capacity": "1,200", "published": "5 to 7"},
        {"found": "4.8500960259...", "capacity": "2", "published": "9/2"},
    ]
    first, second = csv.DictReader(io.StringIO(as_csv(Table("", rows))))
    assert (first["found"], first["found exactly"]) == ("4.333333333333", "13 over 3")
    assert (second["found"], second["published"]) == ("4.8500960259", "4.5")
    assert first["capacity"] == "[1,200]"


def test_a_long_table_keeps_every_row_over_several_pages():
    latex = as_latex(LONG)
    assert len(re.findall(r"row\d+", latex)) == 300
    assert latex.count(r"\begin{tabular}") > 5


def latex_with_cell(cell, other_columns):
    return as_latex(
        Table("", [{"a": cell} | {f"x{n}": "5.4553 too" for n in range(other_columns)}])
    )


@pytest.mark.parametrize("other_columns", range(13))
def test_a_narrow_column_cuts_no_number(other_columns):
    polynomial = "root of 126c⁶+141c⁵-2318c⁴-9028c³-14184c²-10713c-3256"
    numbers = re.findall(r"\d{3,}", polynomial)
    assert set(numbers) <= set(re.findall(r"\d+", latex_with_cell(polynomial, other_columns)))


def test_a_line_does_not_end_at_the_minus_of_a_formula():
    assert latex_with_cell("2H(k-1)+1 or k/2-1 or " * 9, 8).count("2H(k-1)+1") == 9


@pytest.mark.parametrize("form", ["tex", "png"])
def test_letters_that_the_font_lacks_get_a_notice(cli, form):
    adversary.score("grdy", ["東京"], metric={"edges": ROADS, "servers": ["Köln", "Łódź"]}).save(
        "r.json"
    )
    err = cli(f"explain r.json --figure f.{form}").err
    assert "lacks some letters" in err and "Köln" not in err


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on PATH")
def test_tables_and_figures_fit_an_article(cli):
    with pytest.warns(Notice):
        Path("odd.tex").write_text(as_latex(Table("", [{"a": "Łódź 東京 _^~\\ [x]" + "W" * 200}])))
    Path("long.tex").write_text(as_latex(LONG))
    names = ("grdy/k64-c1", "game/k6-c1", "insensitive/k3", "game-randomised/k5-c1")
    for n, name in enumerate(names):
        cli(f"explain {RESULTS}/{name}.json --figure figure{n}.tex")
    parts = [*Path().glob("*.tex"), *(RESULTS / "latex").iterdir()]
    body = "\n\n".join(rf"\input{{{part}}}" for part in parts)
    Path("all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{tikz}}\begin{{document}}{body}\end{{document}}"
    )
    run = subprocess.run(["pdflatex", "-halt-on-error", "all"], capture_output=True, check=False)
    assert (run.returncode, b"Overfull" in run.stdout) == (0, False), run.stdout[-2000:]
