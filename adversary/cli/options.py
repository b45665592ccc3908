"""The arguments that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

PROBLEM, _OUTPUT = "Problem", "Output"

Alg = Annotated[
    str,
    Argument(
        metavar="ALG", help="A name from `list`, FILE.py:FUNCTION, a saved rule or automaton."
    ),
]
OwnAlg = Annotated[
    str | None,
    Option(
        "--algorithm",
        metavar="ALG",
        help="Run this algorithm in place of the one that the record names.",
    ),
]
K = Annotated[
    int | None, Option("-k", metavar="K", help="Servers at 0 ... K-1.", rich_help_panel=PROBLEM)
]
Servers = Annotated[
    str | None,
    Option(
        "--servers",
        metavar="LIST|FILE",
        help="Server positions, as in 0,1,3.",
        rich_help_panel=PROBLEM,
    ),
]
Metric = Annotated[
    str | None,
    Option(
        "--metric",
        metavar="FILE",
        help="A finite metric, in CSV or JSON.",
        rich_help_panel=PROBLEM,
    ),
]
Capacity = Annotated[
    str | None,
    Option(
        "--capacity",
        metavar="L|L1,L2,...",
        help="One for all servers (default 1), or one each.",
        rich_help_panel=PROBLEM,
    ),
]
AnyLayout = Annotated[
    bool, Option("--any-layout", help="Over every layout of K servers.", rich_help_panel=PROBLEM)
]
AnyMetric = Annotated[
    bool, Option("--any-metric", help="Over every metric with K servers.", rich_help_panel=PROBLEM)
]
Out = Annotated[
    Path | None,
    Option("--out", metavar="FILE", help="Save the record here.", rich_help_panel=_OUTPUT),
]
Json = Annotated[
    bool, Option("--json", help="Print the record and nothing else.", rich_help_panel=_OUTPUT)
]
Results = Annotated[
    Path,
    Option("--results", metavar="FOLDER", help="Where records are kept.", rich_help_panel=_OUTPUT),
]
Seed = Annotated[
    int, Option("--seed", metavar="N", help="The same seed and trials give the same record.")
]
Seconds = Annotated[float | None, Option("--seconds", metavar="S", help="The time limit.")]
Trials = Annotated[int | None, Option("--trials", metavar="N", help="Stop after this many trials.")]
Jobs = Annotated[
    int | None, Option("--jobs", metavar="J", help="Workers (default: one for each core).")
]
Claim = Annotated[
    str | None, Option("--claim", metavar="C", help="A ratio to refute, such as 2*k-1.")
]

RESULTS = Path("results")
