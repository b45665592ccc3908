import json
from fractions import Fraction

import pytest

import adversary
from adversary.campaign.cases import read_campaign
from adversary.inputs.problems import build_problem
from solvers.errors import Notice
from tests.references import RESULTS

pytestmark = pytest.mark.filterwarnings("ignore:.*is not UTF-8")
SAVINGS = {
    "plain": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.replace("\u2212", "-").encode("cp1252"),
    "crlf and blank lines": lambda text: ("\n" + text + "\n").replace("\n", "\r\n\r\n").encode(),
}
saved_anyhow = pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)
LISTS = [
    "-1.5\n0\n2.25\n",
    "-1.5,0,2.25",
    "\u22121.5\t0\t2.25\n",
    "-1,5;0;2,25\n",
    "-3/2 0 9/4",
    "Dépôts, as of May\nPOSITION\n-1.5\n0\n2.25\n",
    "name;Position\na;-1,5\nb;0\nc;2,25\n",
    '"-1,5"\n"0"\n"2,25"\n',
    "[-1.5, 0, 2.25]",
    '{"Positions": ["-3/2", 0, 2.25]}',
]
METRICS = [
    ",Köln,b,c\nKöln,0,1.5,2.5\nb,1.5,0,1\nc,2.5,1,0\nservers,Köln,c\n",
    "Roads\n;Köln;b;c\nKÖLN;0;1,5;2,5\nb;1,5;0;1\nc;2,5;1;0\nServers;köln;C\n",
    "Köln\tb\tc\n0\t1.5\t2.5\n1.5\t0\t1\n2.5\t1\t0\nservers\tKöln\tc\n",
    "From,To,Weight\nKöln,b,1.5\nB,c,1\nservers,Köln,c\n",
    "Roads, in km\nlength,remark,from,to\n1.5,new,Köln,b\n1,,b,c\nservers,Köln,c\n",
    "Ort A,Ort B,km\nKöln,b,1.5\nb,c,1\nservers,Köln,c\n",
    "Köln,b,1.5\nb,c,1\nKöln,c,9\nservers,Köln,c\n",
    '{"edges": [["Köln", "b", 1.5], ["b", "c", 1]], "Servers": ["Köln", "c"]}',
    '{"points": ["Köln", "b", "c"], "servers": ["Köln", "c"],\n'
    '"distances": [[0, 1.5, 2.5], [1.5, 0, 1], [2.5, 1, 0]]}',
]


@saved_anyhow
@pytest.mark.parametrize("text", LISTS)
def test_lists(write, save, text):
    path, expected = write("list.csv", save(text)), (Fraction(-3, 2), 0, Fraction(9, 4))
    result = adversary.score("grdy", path, servers=path)
    assert result.problem.servers == result.requests == expected


@saved_anyhow
@pytest.mark.parametrize("text", METRICS)
def test_metrics(write, save, text):
    problem = build_problem(metric=write("metric.csv", save(text)))
    assert problem.servers == ("Köln", "c")
    assert problem.space.distances == ((0, 1.5, 2.5), (1.5, 0, 1), (2.5, 1, 0))


@saved_anyhow
def test_records_and_campaigns(write, save):
    record = (RESULTS / "grdy/k3-c1.json").read_text().replace("grdy", "GRDY")
    assert adversary.load(write("r.json", save(record.replace('"ratio"', '"Ratio"')))).ratio == 7
    text = '# é\n[[Case]]\nAlgorithm = "GRDY"\nservers = [\u22121, 0.1]\n'
    (case,) = read_campaign(write("c.toml", save(text))).cases
    assert case.problem.servers == (-1, Fraction(1, 10))


def test_unsorted_servers_keep_their_capacities_and_twins_merge(write):
    with pytest.warns(Notice, match="merged"):
        problem = build_problem(servers=write("s.csv", "Capacity,Position\n2,5\n3,0\n4,5.0\n"))
    assert (problem.servers, problem.capacities) == ((0, 5), (3, 6))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0\n1\n2\n1,5\n", 'line 4: "1,5" could be 1.5'),
        ("0;1,000;2", 'line 1: "1,000" could be'),
        ("0\nNaN\n", 'line 2: "NaN" is not finite'),
        ("inf\n0\n", "line 1"),
        ("0\n1/0\n", "line 2"),
        ("1.2.3\n4\n", "line 1"),
        ("0\nabc\n2\n", "line 2"),
        ("0\n1e999999999\n", "limit"),
        ("", "empty"),
        ("position\n", "empty"),
        ("position,capacity\n0,\n1,\n", "line 2"),
        ("0 1\n2 3\n", "several rows"),
        ("[1, 2", "not JSON"),
        (b"PK\x03\x04", "not a text file"),
    ],
)
def test_a_bad_list_names_the_line_and_the_cause(write, refusal, text, cause):
    write("s.csv", text)
    assert cause in refusal("score grdy --servers s.csv --requests 0")


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (
            [[0, 1, 5], [1, 0, 1], [5, 1, 0]],
            "d(a, c) = 5 is more than d(a, b) = 1 plus d(b, c) = 1",
        ),
        ([[0, 1, 1], [2, 0, 1], [1, 1, 0]], "d(a, b) = 1, but d(b, a) = 2"),
        ([[0, 0, 1], [0, 0, 1], [1, 1, 0]], "d(a, b) = 0"),
        ([[0, 1, 1], [1, 3, 1], [1, 1, 0]], "d(b, b) = 3"),
        ([[0, 1, 1], [1, 0], [1, 1, 0]], "2 distances for 3 points"),
    ],
)
def test_a_matrix_that_is_no_metric_names_the_points(write, refusal, rows, cause):
    write("m.json", json.dumps({"points": list("abc"), "distances": rows, "servers": ["a"]}))
    assert cause in refusal("search grdy --metric m.json")


@pytest.mark.parametrize("heading", ["", "from,to,length\n", "Roads\nA side,B side,km\n"])
@pytest.mark.parametrize("length", ["n/a", "", "#DIV/0!"])
def test_a_first_edge_with_a_bad_length_is_not_taken_for_a_heading(write, refusal, heading, length):
    write("m.csv", f"{heading}a,b,{length}\nb,c,1\nc,d,2\n")
    line = heading.count("\n") + 1
    assert f"line {line}:" in refusal("search grdy --metric m.csv --servers b,c")


def test_a_guessed_code_page_gets_a_notice(cli, write):
    write("s.csv", "Dépôt\n0\n1\n".encode("cp1252"))
    assert "notice: s.csv is not UTF-8" in cli("score grdy --servers s.csv --requests 0").err
