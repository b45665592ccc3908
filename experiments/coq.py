"""Have Coq check the saved brackets: `python -m experiments.coq [RECORD...]`."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from adversary.report.coq.export import export_record

RESULTS = Path("results")
# Each of these takes coqc under five minutes.
COVERED = (
    "game/k*.json",
    "insensitive/k*.json",
    "solve/k[2-6]-c1.json",
    "solve/k[23]-c[234].json",
    "solve/k4-c2.json",
    "solve/k[356]-cany.json",
)
ASSUMES_NOTHING = "Closed under the global context"


def accepted(record: Path) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        export_record(record, file := Path(folder, "bound.v"))
        run = subprocess.run(
            ["coqc", file], cwd=folder, capture_output=True, text=True, check=False
        )
    print(run.stderr, end="", file=sys.stderr)
    return run.returncode == 0 and run.stdout.strip() == ASSUMES_NOTHING


if __name__ == "__main__":
    covered = [path for pattern in COVERED for path in sorted(RESULTS.glob(pattern))]
    verdicts = []
    for record in map(Path, sys.argv[1:] or covered):
        start = time.monotonic()
        verdicts.append(accepted(record))
        verdict = "accepted" if verdicts[-1] else "REJECTED"
        print(f"{verdict} {record} ({time.monotonic() - start:.0f} s)", flush=True)
    sys.exit(0 if verdicts and all(verdicts) else 1)
