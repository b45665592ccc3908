import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

import adversary
from tests.references import RESULTS, STAR

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="coqc is not on PATH")


def coqc(text):
    Path("checked.v").write_text(text)
    run = subprocess.run(["coqc", "checked.v"], capture_output=True, text=True, check=False)
    return run.stdout.strip() if run.returncode == 0 else run.stderr


@needs_coq
@pytest.mark.parametrize(
    ("name", "better"), [("game/k3-c2", 1), ("solve/k3-c1", -1), ("insensitive/k3", -1)]
)
def test_coq_accepts_the_ratio_and_no_better_one(cli, name, better):
    assert cli(f"export {RESULTS}/{name}.json --out bound.v").status == 0
    text, ratio = Path("bound.v").read_text(), adversary.load(RESULTS / f"{name}.json").ratio
    assert text[: text.index("(* ----")].count("\n") < 60
    assert not re.search(r"Axiom|Admitted|admit\b|Parameter", text)
    assert coqc(text) == "Closed under the global context"
    false = ratio + Fraction(better, 10**9)
    line = "c : Q := {0.numerator} # {0.denominator}."
    assert 'Unable to unify "true" with "false"' in coqc(
        text.replace(line.format(ratio), line.format(false))
    )


@needs_coq
@pytest.mark.parametrize("servers", ["5", "-3/2,0,2"])
def test_any_layout_and_unequal_capacities(cli, servers):
    capacity = "2" if servers == "5" else "1,2,1"
    cli(f"solve --servers={servers} --capacity {capacity} --seconds 1")
    for record in Path("results").rglob("*.json"):
        assert cli(f"export {record} --out bound.v").status == 0
        assert coqc(Path("bound.v").read_text()) == "Closed under the global context"


def test_what_cannot_be_exported(refusal):
    adversary.game(metric=STAR, seconds=1).save("star.json")
    assert "in a finite metric" in refusal("export star.json --out a.v")
    assert "no sequence" in refusal(f"export {RESULTS}/grdy/k3-c1.json --out a.v")
    assert "end in .v" in refusal(f"export {RESULTS}/game/k3-c1.json --out a.txt")
