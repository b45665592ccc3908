"""A file gives the right value, or is refused. No digit is left out in silence."""

import json
from fractions import Fraction

import pandas as pd
import pytest

import adversary
from adversary.inputs.problems import build_problem
from solvers.errors import Notice

pytestmark = pytest.mark.filterwarnings("ignore::solvers.errors.Notice")


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("position\n0\n1\n2\n3 depots in all\n", 'line 5, "3 depots in all"'),
        ("position\n0\n1\n2\nsee the next page\n", 'line 5, "see the next page"'),
        ("position,capacity\n0,1\n1,1\n2,1\n3 depots in all\n", "3 depots in all"),
        ("position capacity\n0 1\n1 1\n2 1\nsee the next page\n", "see the next page"),
        ("3 depots in all\n0\n1\n2\n", 'line 1, "3 depots in all"'),
        ("Depots 2024\n0\n1\n2\n", "Depots 2024"),
        ("Distances in km\nExported,2020-07-02\n0\n1\n2\n", "Exported,2020-07-02"),
        ("0\n1\n# 7\n2\n", 'line 3, "# 7"'),
        ("0,1,2\n(3 rows)\n", "3 rows"),
        ("Depots, as of May, 2024\n0 1 2\n", "May, 2024"),
        ("id,position\n7,0\n8,1\n9,2\n", '"id" is not used: "7", "8", "9"'),
        ("name,position\na,0\nb,1\nc,2\nTotal,3\n", "Total,3"),
        ("x,0\ny,1\nz,2\nSource: 2 surveys\n", "2 surveys"),
        ('{"servers": [0, 1, 2], "capacites": [5, 5, 5]}', r'"capacites" is not used: "\[5'),
    ],
)
def test_what_is_left_out_is_quoted(write, text, quoted):
    with pytest.warns(Notice, match=quoted):
        assert build_problem(servers=write("s.txt", text)).servers == (0, 1, 2)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("position\n1 1/2\n2 1/4\n3 3/4\n", 'line 2: "1 1/2" could be one number'),
        ("position (km)\n1 1/2\n2 1/4\n", 'line 2: "1 1/2" could be one number'),
        ("Server positions\n1 1/2\n2 1/4\n", 'line 2: "1 1/2" could be one number'),
        ("position\n1 200\n2 400\n", 'line 2: "1 200" could be one number'),
        ("position\n500 m\n2 km\n3 km\n", 'line 3: the units "m" and "km" differ'),
        ("position\n500m\n2km\n", 'line 3: the units of "500m" and "2km" differ'),
        ("position,unit\n500,m\n2,km\n", 'line 3: the units "m" and "km" differ'),
        ("position\n1\n2\n500 m\n", "line 4"),
        ("~5\n7\n9\n", 'line 1: "~5" is not a number'),
        ("about 5\n7\n9\n", 'line 1: "about 5" is not a number'),
        ("north,~5\nmill,7\nsouth,9\n", 'line 1: "~5" is not a number'),
        ("0 a\n1 b\n2 c\n3 depots in all\n", "line 4"),
        ("[0. 1. ... 8. 9.]", "not JSON"),
        ("[1,000, 2,000]", "not JSON"),
        ("[1,5 2,5]", "not JSON"),
        (b"0\n1\0\n2\n", "line 2 has a NUL byte"),
        (b"0\n1\n2\n\0\0\0\0", "line 4 has a NUL byte"),
    ],
)
def test_a_list_that_could_be_misread_is_refused(write, refusal, text, cause):
    write("s.txt", text)
    assert cause in refusal("score grdy --servers s.txt --requests 1")


@pytest.mark.parametrize(
    "text",
    [
        "[0.  1.5 3. ]\n",
        "[0.0e+00 1.5e+00\n 3.0e+00]\n",
        "array([0. , 1.5, 3. ], dtype=float32)",
        "[np.float64(0.0), np.float64(1.5), np.int64(3)]",
        "[Fraction(0, 1), Fraction(3, 2), 3]",
        "position\n0 km\n1.5 km\n3 km\n",
    ],
)
def test_printed_arrays_and_one_unit(write, text):
    assert build_problem(servers=write("s.txt", text)).servers == (0, Fraction(3, 2), 3)


@pytest.mark.parametrize(
    ("text", "servers", "requests", "ratio"),
    [
        ("1 2 3\n1 3 4\n2 3 2\n3 4 5\n", "1,4", "3,1", "13/5"),
        ("4\nash\nbirch\t3\ncedar\t5\t4\ndell\t6\t6\t2\n", "ash,dell", "cedar,dell", "8/5"),
        ("  a b c\nb 3\nc 5 4\nd 6 6 2\n", "a,d", "c,d", "8/5"),
        ("  1 2 3\n2 3\n3 5 4\n4 6 6 2\n", "1,4", "3,4", "8/5"),
        ("3\n5 4\n6 6 2\n", "0,3", "2,3", "8/5"),
        ("3 5 6\n4 6\n2\n", "0,3", "2,3", "8/5"),
        ("[[0 3 5 6]\n [3 0 4 6]\n [5 4 0 2]\n [6 6 2 0]]", "0,3", "2,3", "8/5"),
        ("c a net\np sp 3 4\na 1 2 4\na 2 1 4\na 2 3 5\na 3 2 5\n", "1,3", "2,1", "13/5"),
    ],
)
def test_edges_and_triangles(write, text, servers, requests, ratio):
    result = adversary.score("grdy", requests, servers=servers, metric=write("m.txt", text))
    assert result.ratio == Fraction(ratio)


@pytest.mark.parametrize("names", ["012345", "uvwxyz"])
def test_two_columns_are_edges_of_length_1(write, names):
    pairs = [(0, 1), (0, 5), (1, 2), (2, 3), (3, 4), (4, 5)]
    path = write("m.txt", "".join(f"{names[a]} {names[b]}\n" for a, b in pairs))
    space = build_problem(metric=path, servers=names[0]).space
    assert [space.distance(names[0], name) for name in names] == [0, 1, 2, 3, 2, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1\n2 1\n3 2 1\n", "a matrix of 4 points, 0 to 3, or a matrix of 3 points, 1 to 3"),
        ("to,length\n1,3\n2,3\n", "an edge is two points and a length"),
        ("2\n2,0\n3 depots in all\n", "must be positive"),
        ("p sp 3 4\na 1 2 4\na 2 3 5\n", "has 2 edges, not 4"),
        ("from,to,length\n1,2,500 m\n2,3,2 km\n", "differ"),
    ],
)
def test_a_metric_that_could_be_misread_is_refused(write, refusal, text, cause):
    write("m.txt", text)
    assert cause in refusal("score grdy --metric m.txt --servers 1 --requests 1")


class Graph(list):
    """What is read of a networkx graph: its nodes, here joined in a path."""

    def is_directed(self):
        return False

    def edges(self, data):
        return [(self[n], self[n + 1], {"weight": 2}) for n in range(len(self) - 1)]


@pytest.mark.parametrize("names", [["a", "A", "b"], ["#1", "1.0", "Total"]])
def test_names_from_python_are_taken_as_they_are(names):
    edges = Graph(names).edges(data=True)
    frame = pd.DataFrame([[0, 2, 4], [2, 0, 2], [4, 2, 0]], index=names, columns=names)
    for metric in (Graph(names), {"edges": edges}, frame):
        problem = build_problem(metric=metric, servers=names[:2])
        assert (problem.space.names, problem.servers) == (tuple(names), tuple(names[:2]))
        assert problem.space.distances[0] == (0, 2, 4)


@pytest.mark.parametrize(
    ("text", "servers", "doubt"),
    [
        ("position\n2,5\n", (2, 5), '"2,5" is read as two servers. For one, use a decimal point'),
        ("Standort\n7,25\n", (7, 25), '"7,25" is read as two servers'),
        ("Year 2024\na 14\nb -4\n", (-4, 14, 2024), '"Year 2024", is read as data'),
        ("Table,1\na,14\nb,-4\n", (-4, 1, 14), '"Table,1", is read as data'),
    ],
)
def test_a_line_that_may_mean_something_else_is_quoted(write, text, servers, doubt):
    with pytest.warns(Notice, match=doubt):
        assert build_problem(servers=write("s.txt", text)).servers == servers


def test_names_that_may_be_a_title_are_quoted(write):
    with pytest.warns(Notice, match='"Road network", is read as data'):
        problem = build_problem(metric=write("m.txt", "Road network\n0 4\n4 0\n"), servers="Road")
    assert problem.space.names == ("Road", "network")


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("Survey of May 2024\nx  y  1\n", "xy"),
        ("Source: city survey\nYear|2024\n|0|1|1|\n(4 rows)\n", "01"),
        ('Table 1\n"from", "to"\n"x", "y"\n"y", "z"\n"z", "x"\n', "xyz"),
    ],
)
def test_a_few_edges_below_a_title_with_digits(write, text, names):
    space = build_problem(metric=write("m.txt", text), servers=names[0]).space
    assert (space.names, space.distance(*names[:2])) == (tuple(names), 1)


@pytest.mark.parametrize(
    ("servers", "requests"),
    [
        ("0 km\n2 km\n", "500m\n"),
        ("Position (km),capacity\n0,1\n2,1\n", "request_metres\n500\n"),
        ("position in kilometres\n0,2,4\n", "500 m,700 m\n"),
    ],
)
def test_servers_and_requests_in_different_units_are_refused(write, refusal, servers, requests):
    write("s.txt", servers), write("r.txt", requests)
    assert "in km, the requests in m" in refusal("score grdy --servers s.txt --requests r.txt")


@pytest.mark.parametrize("requests", ["1.5kilometres\n", "km\n1.5\n", "1.5\n"])
def test_requests_in_the_unit_of_the_servers_or_in_none(write, requests):
    result = adversary.score("grdy", write("r.txt", requests), servers=write("s.txt", "0km\n2km\n"))
    assert result.requests == (Fraction(3, 2),)


def test_nodes_that_differ_in_case_or_only_in_type(write):
    saved = {"nodes": ["a", "A"], "links": [["a", "A", 1]], "servers": ["A"]}
    assert build_problem(metric=write("m.json", json.dumps(saved))).space.names == ("a", "A")
    with pytest.raises(adversary.InputError, match='both written "1"'):
        build_problem(metric=Graph([1, "1", 2]), servers=[2])
