"""Running the real command in a process group of its own."""

import os
import shlex
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

BIN = Path(sys.executable).parent


@contextmanager
def started(line, program="adversary", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    command = [BIN / program, *shlex.split(line)]
    with subprocess.Popen(command, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def finished(line, **options):
    with started(line, **options) as process:
        out, err = process.communicate(timeout=200)
    return process.returncode, out, err


def read_until(process, text):
    seen = ""
    while text not in seen:
        line = process.stderr.readline()
        assert line, f"it ended without printing {text!r}:\n{seen}"
        seen += line


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def still_running(process):
    """The live members of the command's process group."""
    members = []
    for other in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if os.getpgid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE:
                members.append(other)
    return members
