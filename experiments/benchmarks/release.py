"""A copy of the release's code, for the benchmarks that compare with it."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "1855bec"


def environment_for(root: Path) -> dict[str, str]:
    """The variables with which Python imports the code in `root`."""
    return os.environ | {"PYTHONPATH": str(root)}


@cache
def release_folder() -> Path:
    """Taken from git, with its kernels compiled, and kept for later runs."""
    folder = ROOT / ".release_cache" / RELEASE
    if not folder.exists():
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        folder.mkdir(parents=True)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    run_python(folder, "import runpy; runpy.run_module('adversary.warm_up', run_name='__main__')")
    return folder


def run_python(root: Path, program: str) -> str:
    """What the program prints when it runs on the code in `root`."""
    command = [sys.executable, "-P", "-c", program]
    return subprocess.check_output(command, env=environment_for(root), text=True)
