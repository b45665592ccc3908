"""Campaigns in real processes, which are interrupted, killed and starved."""

import json
import os
import re
import resource
import signal
import subprocess
from contextlib import ExitStack, contextmanager

import pytest
from distributed import Client

import adversary
from adversary.cli.main import run
from tests.processes import eventually, finished, read_until, started, still_running

CAMPAIGN = 'algorithm = ["grdy", "idas", "own.py:f"]\nk = "2..5"\ntrials = 3\n'
CASES = 12
FILES = {
    "c.toml": CAMPAIGN,
    "metre.py": "def apart(a, b): return abs(a - b)",
    "own.py": "from metre import apart\n"
    "def f(s, r): return min(s.free, key=lambda j: apart(r, s.servers[j]))",
}


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    assert run(f"campaign {folder}/c.toml --results {folder}/results --jobs 1".split()) == 0
    return contents(folder / "results")


@pytest.fixture
def results(write, tmp_path):
    for name, text in FILES.items():
        write(name, text)
    return tmp_path / "results"


@pytest.mark.parametrize(
    ("send", "number"),
    [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM), (os.kill, signal.SIGKILL)],
    ids=["ctrl-c", "sigterm", "kill-9"],
)
def test_a_stopped_campaign_resumes(cli, results, unbroken, send, number):
    with started("campaign c.toml --jobs 2") as process:
        read_until(process, f"[2/{CASES}]")
        send(process.pid, number)
        _, err = process.communicate(timeout=60)
        eventually(lambda: not still_running(process))
    assert process.returncode != 0
    assert "Traceback" not in err
    assert all(map(adversary.verify, results.rglob("*.json")))
    status, _, err = cli("campaign c.toml --jobs 1")
    done = int(re.search(r"resuming: (\d+)", err)[1])
    assert (status, done >= 2, err.count(": found")) == (0, True, CASES - done)
    assert contents(results) == unbroken


def test_a_killed_worker_costs_no_case(results, unbroken):
    with started("campaign c.toml --jobs 2") as process:
        read_until(process, f"[1/{CASES}]")
        next(
            child for child in still_running(process) if "popen_loky" in str(child.cmdline())
        ).kill()
        process.communicate(timeout=120)
        eventually(lambda: not still_running(process))
    assert process.returncode == 0
    assert contents(results) == unbroken


def test_a_case_that_kills_its_worker_is_the_only_loss(write):
    write("crash.py", "import os\ndef f(state, request): os._exit(1)")
    write("c.toml", 'algorithm = ["crash.py:f", "grdy"]\nk = 3\ntrials = 4')
    status, _, err = finished("campaign c.toml --jobs 2")
    assert (status, err.count("its worker died")) == (2, 1)
    assert adversary.load("results/grdy/k3-c1.json").ratio == 7


def test_a_full_disk_spoils_no_record(cli, results, unbroken):
    poor = adversary.score("grdy", "1/2,1", k=3)
    poor.save(results / "grdy" / "k3-c1.json")
    before = contents(results)

    def no_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    # Python would otherwise leave truncated bytecode in the checkout and among the libraries.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    status, _, err = finished("campaign c.toml --jobs 1", preexec_fn=no_room, env=environment)
    assert (status, "cannot write" in err, "Traceback" in err) == (2, True, False)
    assert contents(results) == before
    assert cli("campaign c.toml --jobs 1").status == 0
    assert contents(results) == unbroken


def test_two_campaigns_share_a_folder(write, results, unbroken):
    write("d.toml", CAMPAIGN)
    with started("campaign c.toml --jobs 1") as one, started("campaign d.toml --jobs 1") as two:
        one.communicate(timeout=120), two.communicate(timeout=120)
    assert (one.returncode, two.returncode) == (0, 0)
    assert {
        path: content for path, content in contents(results).items() if path.stem != "d"
    } == unbroken


@contextmanager
def cluster(folder, size):
    """The address, the scheduler and the workers, in a folder without the user's files."""
    folder.mkdir()
    quiet = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    announced = folder / "scheduler"
    with ExitStack() as stack:
        line = f"scheduler {local} --port 0 --scheduler-file {announced}"
        scheduler = stack.enter_context(started(line, "dask", **quiet))
        eventually(lambda: announced.exists() and announced.read_text().rstrip().endswith("}"))
        address = json.loads(announced.read_text())["address"]
        line = f"worker {address} {local} --nthreads 1 --no-nanny"
        workers = [stack.enter_context(started(line, "dask", **quiet)) for _ in range(size)]
        with Client(address) as client:
            client.wait_for_workers(size, timeout=60)
        yield address, scheduler, workers


def test_a_cluster_that_loses_a_worker_gives_the_same_records(results, unbroken, tmp_path):
    with (
        cluster(tmp_path / "elsewhere", 2) as (address, _, workers),
        started(f"campaign c.toml --scheduler {address}") as campaign,
    ):
        read_until(campaign, "running")
        for name in FILES:  # so that no worker can have read them from the disk
            (tmp_path / name).unlink()
        read_until(campaign, f"[2/{CASES}]")
        workers[0].kill()
        _, err = campaign.communicate(timeout=150)
    assert campaign.returncode == 0, err
    assert contents(results) == unbroken


@pytest.mark.parametrize("lost", ["scheduler", "worker"])
def test_a_lost_cluster_is_reported_and_the_campaign_resumes(cli, write, tmp_path, lost):
    write("slow.toml", 'algorithm = "grdy"\nk = "2..5"\nseconds = 1')
    impatient = (
        "from adversary.campaign import cluster; cluster.WORKER_SECONDS = 1;"
        "from adversary.cli.main import main; main()"
    )
    with (
        cluster(tmp_path / "elsewhere", 1) as (address, scheduler, workers),
        started(f"-c '{impatient}' campaign slow.toml --scheduler {address}", "python") as campaign,
    ):
        read_until(campaign, "[1/4]")
        (scheduler if lost == "scheduler" else workers[0]).kill()
        _, err = campaign.communicate(timeout=60)
    assert (campaign.returncode, "Traceback" in err) == (2, False), err
    assert ("was lost" if lost == "scheduler" else "has no worker") in err
    status, _, err = cli("campaign slow.toml --jobs 1")
    assert (status, "resuming" in err) == (0, True)
