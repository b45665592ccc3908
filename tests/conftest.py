import json
import shlex
import textwrap
from typing import NamedTuple

import pytest
from hypothesis import settings

from adversary.cli.main import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def record(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli(capsys):
    """Runs a command line in this process."""

    def call(line):
        return Outcome(run(shlex.split(line)), *capsys.readouterr())

    return call


@pytest.fixture
def refusal(cli):
    """The one line that a command prints for bad input."""

    def call(line):
        status, out, err = cli(line)
        assert (status, out) == (2, ""), err
        (message,) = (printed for printed in err.splitlines() if printed.startswith("error: "))
        return message

    return call


@pytest.fixture
def write(tmp_path):
    def call(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = isinstance(content, str)
        path.write_bytes(textwrap.dedent(content).encode() if text else content)
        return path

    return call
