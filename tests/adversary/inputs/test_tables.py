"""Tables as spreadsheets, pandas, numpy, R, networkx and OR-Library write them."""

import json
import math
import random
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import adversary
from adversary.inputs.problems import build_problem
from solvers.errors import Notice

pytestmark = pytest.mark.filterwarnings("ignore::solvers.errors.Notice")

POSITIONS = (0, Fraction(3, 2), 4)
FRAME = pd.DataFrame({"name": list("abc"), "position": [0, 1.5, 4], "capacity": [2, 1, 3]})
WITH_CAPACITY = [
    FRAME.to_csv(),
    FRAME.to_csv(sep=";", decimal=","),
    FRAME.to_string(index=False),
    FRAME.T.to_csv(header=False),
    *(FRAME.to_json(orient=form) for form in ("records", "columns", "split", "index", "table")),
    FRAME.to_json(orient="records", lines=True),
    '"position" "capacity"\n"1" 0 2\n"2" 1.5 1\n"3" 4 3\n',
    "# position capacity\n0.000000000000000000e+00 2\n1.500000000000000000e+00 1\n4 3\n",
    "```\n| position | capacity |\n|---:|---|\n| 0 | 2 |\n| 1.5 | 1 |\n| 4 | 3 |\n```\n",
    "name,position,capacity\n,-,-\na,\uff10,2\nb,1.5,1\nc,4,3\n",
    "position,,capacity\nkm,,slots\n0,,2\n1.5,,1\n4,,3\n",
    'Year,2024\n"position\n(km)",capacity\n0,2\n1.5,1\n4,3\nTotal,6\nSource: a survey\n',
    "server,km,capacity\n1,0,2\n2,1.5,1\n3,4,3\n",
    "position,capacity\n0 km,2\nposition,capacity\n1.5 km,1\n4 km,3\n",
    "Depots\nStandort;0;1,5;4\ncapacity;2;1;3\n",
    '{"0": 2, "1.5": 1, "4": 3}',
]
WITHOUT = [
    pd.Series([0, 1.5, 4]).to_csv(),
    pd.Series([0, 1.5, 4]).to_json(),
    '"","x"\n"1",0\n"2",1.5\n"3",4\n',
    "server_id,km\n1,0\n2,1.5\n3,4\n",
    "depot,position\nnorth,0\nmiddle,1.5\nsouth,4\nTotal,5.5\n",
    "north,0\nmiddle,1.5\nsouth,4\n",
    "position\n0\n1,5\n4\n",
    "Server positions\nkm\n0\n1.5\n4\n",
    "Depots, as of May, 2024\n0\n1.5\n4\n",
    "name,position\nHigh St,0\nNote Lane,1.5\nPage Road,4\n",
    ",1,2,3\ndepot,a,b,c\nStandort,0,1.5,4\n",
    "s1,s2,s3\n0,1.5,4\n",
    "x,y\n0,7\n1.5,7\n4,7\n",
]


@pytest.mark.parametrize("text", WITH_CAPACITY + WITHOUT)
def test_a_table_of_servers(write, text):
    problem = build_problem(servers=write("servers.txt", text.encode()))
    assert problem.servers == POSITIONS
    assert problem.capacities == ((2, 1, 3) if text in WITH_CAPACITY else (1, 1, 1))


@pytest.mark.parametrize(
    "table",
    [
        FRAME,
        FRAME.set_index("name"),
        FRAME.set_index("position")["capacity"],
        FRAME.to_records(),
        *(FRAME.to_dict(form) for form in ("dict", "list", "records", "split")),
        {0: 2, 1.5: 1, 4: 3},
    ],
    ids=lambda table: type(table).__name__,
)
def test_the_same_table_in_python(table):
    problem = build_problem(servers=table)
    assert (problem.servers, problem.capacities) == (POSITIONS, (2, 1, 3))


def test_the_labels_of_a_frame_are_no_servers():
    assert build_problem(servers=pd.DataFrame([0, 1.5, 4])).servers == POSITIONS
    with pytest.raises(adversary.InputError, match="several columns"):
        build_problem(servers=pd.DataFrame([[0, 1], [5, 1], [9, 2]]))


@pytest.mark.parametrize(
    ("text", "servers"),
    [
        ("0;1.250,5;3.000", (0, 1250.5, 3000)),
        ('0\n"1,250.5"\n"3,000"', (0, 1250.5, 3000)),
        ("0.5;1.250", (0.5, 1.25)),
        ("0\n1.250\n", (0, 1.25)),
        (f"0\n{0.1:.18e}\n", (0, Fraction(1, 10))),
    ],
)
def test_the_file_settles_its_decimal_mark(write, text, servers):
    assert build_problem(servers=write("s.csv", text)).servers == servers


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n0,0\n3,4\n6,0\n", "in a plane"),
        ("position\nNA\n1\n3\n", 'line 2: "NA" is not a number'),
        ("position\nlost\n1\n3\n", 'line 2: "lost" is not a number'),
        ("NA\n1\n3\n", "line 1"),
        ('position\n1\n""\n3\n', "line 3: a cell is empty"),
        ("name,position\na,\nb,1\nc,2\n", "line 2: a cell is empty"),
        ("name,position\na,0\nb,1\nc,oops\n", 'line 4: "oops"'),
        ("0,,2\n", "a cell is empty"),
        ("position;capacity\n0;1\n1.250;1\n3.000;1\n", "could be 1.250 or 1250"),
        ("name,position\na,0\nb,1\nTotal,9\n", "a total or a name"),
        ("name,position\na,1\nb,2\n,3\n", "looks like a total"),
        ("server,cost\n1,10\n2,30\n", "could hold the position"),
        ("server_id,capacity\n1,2\n2,2\n", "no column holds positions"),
        ("position,capacity\n1,5,1\n2,5,2\n", "3 cells under 2 headings"),
        ("step\n1\n2\n", "no column holds positions"),
        ("0,1,000", "could be one number"),
        (pd.Series([0, 1.5]).to_csv(index=False), "the heading that pandas gives"),
    ],
)
def test_a_table_with_two_readings_or_a_hole_is_refused(write, refusal, text, cause):
    write("s.csv", text)
    assert cause in refusal("score grdy --servers s.csv --requests 0")


def test_one_line_says_what_was_understood(cli, write):
    write("s.csv", "Depots\nname,km,price\na,10,7\nb,20,9\nc,70,4\n".replace("km", "position"))
    err = cli("score grdy --servers s.csv --requests 0").err.splitlines()
    assert err[0].startswith('notice: s.csv: the column "price" is not used')
    assert err[1] == (
        'read s.csv: 3 servers from the column "position"; passed over line 1, the column "name"'
    )


PATH = [[0, 2, 5], [2, 0, 3], [5, 3, 0]]
NAMED = pd.DataFrame(PATH, index=list("abc"), columns=list("abc"))
EDGES = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [2, 3]})
TSPLIB = "NAME: t\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {}\n"
TSPLIB += "EDGE_WEIGHT_SECTION\n{}\nEOF\n"
METRICS = {
    "abc": [
        NAMED.to_csv(),
        NAMED.to_string(),
        NAMED.to_json(),
        NAMED.to_csv(header=False),
        ",a,b,c\na,0\nb,2,0\nc,5,3,0\n",
        ",a,b,c\na,-,2,5\nb,,-,3\nc,,,-\nSource: a survey\n",
        ",a,b,c,Remarks\n,-,-,-\na,0,2,5,seen\nb,2,0,3,\nc,5,3,0,seen\nTotal,7,5,8\n",
        "a,b,c,\n0,2,5,a\n2,0,3,b\n5,3,0,c\n",
        ",a,b\nb,2\nc,5,3\n",
        "3\na 0 2 5\nb 2 0 3\nc 5 3 0\n",
        EDGES.to_csv(),
        EDGES.to_json(orient="records"),
        "a b {'weight': 2}\nb c {'colour': 'red', 'weight': 3.0}\n",
        "km,here,there\n2,a,b\n3,b,c\n",
        "from,to,length\n,,km\na,b,2\nb,c,3\nTotal,,5\n",
        json.dumps({"nodes": [{"id": name} for name in "abc"], "links": EDGES.to_dict("records")}),
    ],
    "012": [
        json.dumps(PATH),
        pd.DataFrame(PATH).to_csv(),
        pd.DataFrame(PATH).to_csv(index=False),
        "\n".join(" ".join(f"{distance:.18e}" for distance in row) for row in PATH),
        "0 1 2\n0 0 2 5\n1 2 0 3\n2 5 3 0\n",
        "Survey of the river, May 2024\nu v w\n0 1 2\n1 2 3\n",
        "0\n2,0\n5,3,0\n",
        "0.0 1.0 2.0\n1.0 2.0 3.0\n",
    ],
    "123": [
        "3 2\n1 2 2\n2 3 3\n",
        '"","V1","V2","V3"\n"1",0,2,5\n"2",2,0,3\n"3",5,3,0\n',
        TSPLIB.format("FULL_MATRIX", "0 2 5 2\n0 3 5 3 0"),
        TSPLIB.format("UPPER_ROW", "2 5\n3"),
        TSPLIB.format("LOWER_DIAG_ROW", "0 2 0 5 3 0"),
        TSPLIB.format("UPPER_DIAG_COL", "0 2 0 5 3 0"),
    ],
}


@pytest.mark.parametrize(("names", "text"), [(a, b) for a in METRICS for b in METRICS[a]])
def test_a_metric(write, names, text):
    space = build_problem(metric=write("metric.txt", text.encode()), servers=names[0]).space
    assert (space.names, list(map(list, space.distances))) == (tuple(names), PATH)


@pytest.mark.parametrize(
    "table",
    [np.array(PATH, dtype=float), PATH, NAMED, NAMED.to_dict(), EDGES, EDGES.to_numpy()],
    ids=lambda table: type(table).__name__,
)
def test_a_metric_in_python(table):
    first = "a" if "a" in str(table).replace("array", "") else "0"
    assert list(map(list, build_problem(metric=table, servers=first).space.distances)) == PATH


def test_names_that_look_like_remarks_or_units_are_kept(write):
    edges = write("m.txt", "m a 1\nsource a 2\nsource sink 3\n")
    problem = build_problem(metric=edges, servers=write("s.txt", "server\nm\nsink\nsource\n"))
    assert problem.servers == ("m", "sink", "source")


def test_a_first_row_that_counts_up_is_still_distances(write):
    path = write("m.csv", "0,1,2,3\n1,0,3,4\n2,3,0,5\n3,4,5,0\n")
    assert build_problem(metric=path, servers="1").space.names == tuple("0123")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("4 3 1\n1 2 20\n2 3 30\n3 4 10\n", "could be an edge, or the counts"),
        ("from,to,weight,distance\n1,2,1,2\n", "could hold the lengths"),
        ("name,x,y\n1,0,1\n0,1,1\n", "coordinates"),
        ("0,1,3\n1,0,1\n3,1,0\n", "triangle inequality"),
        ("0,1.41,2.85\n1.41,0,1.41\n2.85,1.41,0\n", "triangle inequality"),
        ("1 2 {'weight': 2}\n2 3 {}\n", "line 2"),
        ('{"directed": true, "links": [[1, 2, 1]]}', "directed"),
        ('{"nodes": [1, 2, 3], "links": [[1, 2, 1]]}', "no path joins"),
        ("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\n", "no EDGE_WEIGHT_SECTION"),
        (TSPLIB.format("UPPER_ROW", "2 5"), "2 weights"),
    ],
)
def test_a_doubtful_metric_is_refused(write, refusal, text, cause):
    write("m.txt", text)
    assert cause in refusal("score grdy --metric m.txt --servers 1 --requests 1")


@pytest.mark.parametrize("form", [".0f", ".2f", ".4g", ""])
def test_rounded_distances_are_mended_by_no_more_than_rounding(write, form):
    draw = random.Random(1)
    points = [(x := 7 * n + draw.uniform(0, 4), x / 3 + draw.choice((0, 20))) for n in range(15)]
    true = np.array([[math.dist(a, b) for b in points] for a in points])
    path = write(
        "m.csv", "\n".join(",".join(format(distance, form) for distance in row) for row in true)
    )
    with pytest.warns(Notice, match="rounding"):
        space = build_problem(metric=path, servers="0").space
    most = {".0f": 3, ".2f": 0.03, ".4g": 0.1, "": 1e-12}[form]
    assert np.abs(np.array(space.distances, dtype=float) - true).max() <= most
