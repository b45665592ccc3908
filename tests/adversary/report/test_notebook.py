"""Records in a notebook: the DataFrame, figures and HTML."""

import json
import math
from fractions import Fraction
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import adversary
from solvers.errors import Notice
from tests.references import ROOT

FIXTURES = ROOT / "tests" / "fixtures" / "format-1"
ONE_OF_EACH_KIND = ("search", "strategy", "automaton", "priced-automaton", "distribution")


def test_the_table_has_the_figures_of_every_file():
    paths = [FIXTURES / f"{name}.json" for name in ONE_OF_EACH_KIND]
    frame = adversary.table(paths)
    for path, row in zip(paths, frame.itertuples(), strict=True):
        saved = json.loads(path.read_text())
        assert (row.kind, row.k) == (saved["kind"], len(saved["servers"]))
        assert row.exact_ratio == Fraction(saved["ratio"])
        assert row.ratio == float(row.exact_ratio)
    assert list(frame.status) == ["found", "lower bound", *["upper bound"] * 2, "lower bound"]
    assert (frame.k.dtype, frame.ratio.dtype, frame.proved.dtype) == (int, float, float)


def test_a_table_of_results_and_of_a_nested_folder():
    results = [adversary.score("grdy", ["1/2", *range(1, k)], k=k) for k in (4, 2, 3)]
    frame = adversary.table(iter(results))
    assert list(frame.k) == [4, 2, 3]
    assert list(frame.ratio) == list(frame.published_upper) == list(4 * frame.k - 5)
    assert set(frame.status) == {"found"} and all(map(math.isnan, frame.proved))
    results[0].save("mine/a/b/c.json")
    assert list(adversary.table("mine").record) == ["a/b/c.json"]
    assert list(adversary.table(results[0]).algorithm) == ["grdy"]
    assert list(adversary.table([]).columns) == list(frame.columns)


def test_a_table_never_shows_a_false_or_unchecked_figure_as_true(write):
    record = adversary.score("permutation", "1/2,0", k=3).record
    write("mine/false.json", json.dumps({**record, "ratio": "9"}))
    write("mine/unchecked.json", json.dumps({**record, "supremum": "3"}))
    with pytest.warns(Notice, match="false.json is invalid"):
        assert list(adversary.table("mine").status) == ["proved, not re-checked"]


@pytest.mark.parametrize("source", ["nowhere", 7, [None], {"kind": "sequence"}])
def test_a_table_of_something_else_is_refused(source):
    with pytest.raises(adversary.InputError):
        adversary.table(source)


@pytest.mark.parametrize("name", ONE_OF_EACH_KIND)
def test_every_kind_plots_and_shows_itself(name):
    record = adversary.load(FIXTURES / f"{name}.json")
    figure = record.plot()
    assert isinstance(figure, Figure) and figure.axes[0].lines
    assert figure._repr_png_()[0].startswith(b"\x89PNG")
    summary, _, drawing = record._repr_html_().partition("<svg")
    assert str(record.ratio) in summary and "</svg>" in drawing


def test_names_stay_text_in_html():
    point = "<b>$x&"
    metric = {"edges": [[point, "a", 1], [point, "c", 2]], "servers": ["a", "c"]}
    html = adversary.score("grdy", [point], metric=metric)._repr_html_()
    assert "&lt;b&gt;$x&amp;" in html and point not in html


def test_save_writes_what_the_suffix_names():
    result = adversary.score("grdy", "1/2,1", k=2)
    starts = {"PNG": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF", "tex": b"% Needs", "json": b"{"}
    for suffix, start in starts.items():
        result.save(f"x.{suffix}")
        assert Path(f"x.{suffix}").read_bytes().startswith(start)
    with pytest.raises(adversary.InputError, match="must end in"):
        result.save("x.jpg")


def test_out_refuses_the_name_of_a_figure(refusal):
    assert "a record is JSON" in refusal("score grdy -k 2 --requests 1/2,1 --out x.png")
