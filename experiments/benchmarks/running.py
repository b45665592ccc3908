"""Whole commands in processes of their own: time, speed-up from workers, and memory."""

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from adversary.tables import Table
from experiments.benchmarks.release import ROOT, environment_for, release_folder
from solvers.model.numbers import format_short, parse_number

_NEAREST = "experiments/algorithms/nearest.py:nearest"
_COMMANDS = (
    "--help",
    "verify results/grdy/k8-c1.json",
    "search grdy -k 64",
    "search grdy -k 256",
    "search grdy -k 1024",
    "search permutation -k 5 --claim k",
    f"search {_NEAREST} -k 16 --trials 16",
    f"prove {_NEAREST} -k 4",
    f"prove {_NEAREST} -k 12",
    "prove grdy -k 13",
    "prove permutation -k 5",
    "prove permutation -k 6",
    "search harmonic -k 16",
    "tune work-function:gamma=1..10 -k 4",
    "design -k 6",
    "game -k 5",
    "game -k 6",
    "game -k 4 --randomised",
    "solve -k 4",
    "solve -k 5",
    "solve -k 6",
    "solve -k 3 --capacity any --claim 4",
    "solve -k 4 --capacity any --claim 6",
)


class _Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def _run(command: str, root: Path = ROOT) -> _Run:
    """Run the command with the code in `root`."""
    with tempfile.TemporaryDirectory() as scratch:
        saves = not command.startswith(("--help", "verify"))
        arguments = [*command.split(), *["--results", scratch] * saves]
        output, start, peak = Path(scratch, "output"), time.perf_counter(), 0
        program = Path(sys.executable).with_name("adversary")
        with output.open("w") as file:
            process = psutil.Popen(
                [program, *arguments],
                cwd=root,
                env=environment_for(root),
                stdout=file,
                stderr=subprocess.DEVNULL,
            )
        # Sampled, because the system's own figure starts from the memory of this process.
        while time.sleep(0.03) or process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
        if process.returncode != ("--claim k" in command):
            raise RuntimeError(f"`adversary {command}` failed")
        return _Run(time.perf_counter() - start, peak / 2**20, output.read_text())


def _ratio_in(run: _Run) -> str:
    if not run.output.startswith("{"):
        return ""
    record = json.loads(run.output)
    ratio = record.get("supremum") or record.get("limit", record)["ratio"]
    return format_short(parse_number(ratio))


def _command_row(command: str, release: Path) -> dict[str, str]:
    line = command + " --json" * (not command.startswith(("--help", "verify")))
    before, now = _run(line, release), _run(line)
    return {
        "command": command.replace(_NEAREST, "nearest.py:nearest"),
        "ratio": _ratio_in(now),
        "MB": f"{now.megabytes:.0f}",
        "seconds": f"{now.seconds:.1f}",
        "time / release's": f"{now.seconds / before.seconds:.2f}",
    }


def commands() -> Table:
    rows = [_command_row(command, release_folder()) for command in _COMMANDS]
    note = (
        "On both cores, one run each, straight after the release's. MB is the main process's peak. "
        "Unlike the release, `game` and `solve` also find exact forms, and `search` finds limits."
    )
    return Table("Commands from start to exit", rows, note)


def workers() -> Table:
    times = {jobs: _run(f"campaign standard --jobs {jobs}").seconds for jobs in (1, 2)}
    rows = [
        {"workers": str(jobs), "seconds": f"{seconds:.1f}", "speed-up": f"{times[1] / seconds:.2f}"}
        for jobs, seconds in times.items()
    ]
    return Table("The standard campaign", rows)


def memory() -> Table:
    rows = []
    for search, trials in (
        ("grdy -k 32", 64),
        ("permutation -k 8", 120),
        ("experiments/algorithms/work.py:work -k 4", 24),
    ):
        usual, longer = (_run(f"search {search} --jobs 1 --trials {trials * n}") for n in (1, 10))
        rows.append(
            {
                "search": search.removeprefix("experiments/algorithms/"),
                "trials": str(trials),
                "MB": f"{usual.megabytes:.0f}",
                "MB with ten times the trials": f"{longer.megabytes:.0f}",
                "growth": f"{longer.megabytes / usual.megabytes:.2f}",
            }
        )
    return Table("Peak memory", rows)
