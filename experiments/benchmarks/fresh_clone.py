"""`make search` in a fresh clone, install included, beside the release's."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from adversary.tables import Table
from experiments.benchmarks.release import RELEASE, ROOT


def _output_of(*command: str | Path, folder: Path) -> str:
    """Standard output and error together. The clone must run its own code, and not this tree's."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run(command, cwd=folder, env=environment, check=True, **streams).stdout


def _make_search(clone: Path) -> tuple[float, str]:
    start = time.perf_counter()
    make = ("make", "--no-print-directory", "search", f"PYTHON={sys.executable}")
    output = _output_of(*make, folder=clone)
    return time.perf_counter() - start, output


def _measure(commit: str) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as scratch:
        clone = Path(scratch)
        _output_of("git", "clone", "--quiet", ROOT, ".", folder=clone)
        _output_of("git", "checkout", "--quiet", commit, folder=clone)
        (first, _), (second, output) = _make_search(clone), _make_search(clone)
        changes = _output_of("git", "status", "--porcelain", folder=clone)
    return {
        "first run, seconds": first,
        "second run, seconds": second,
        "lines printed": len(output.splitlines()),
        "files changed": len(changes.splitlines()),
    }


def make_search() -> Table:
    release, head = _measure(RELEASE), _measure("HEAD")
    rows = [
        {
            "measure": name,
            "release": f"{release[name]:.0f}",
            "now": f"{head[name]:.0f}",
            "now / release": f"{head[name] / release[name]:.2f}" if release[name] else "",
        }
        for name in release
    ]
    note = "The first run installs and compiles. Both versions are taken from git, as committed."
    return Table("The main job in a fresh clone", rows, note)
