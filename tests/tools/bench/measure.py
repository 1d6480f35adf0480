"""What one run of a command costs."""

import os
import resource
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median

Command = Sequence[str | Path]

# A shorter run is repeated, since noise is a large part of it.
BRIEF_SECONDS = 0.3
REPEATS = 3


@dataclass(frozen=True)
class Cost:
    code: int
    output: str
    cpu: float
    wall: float
    megabytes: float = 0


def once(command: Command, cpu_limit: int = 600, folder: Path | None = None) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (cpu_limit, cpu_limit))
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    return Cost(os.waitstatus_to_exitcode(status), output, usage.ru_utime + usage.ru_stime, time.perf_counter() - start)


def with_memory(command: Command, cpu_limit: int = 600, folder: Path | None = None) -> Cost:
    """A child's peak starts at its parent's, so the parent must be small: GNU time."""
    with tempfile.NamedTemporaryFile("r") as report:
        capped = ["sh", "-c", f'ulimit -t {cpu_limit}; exec "$@"', "sh", *command]
        cost = once(["time", "--format=%M", f"--output={report.name}", *capped], cpu_limit, folder)
        return replace(cost, megabytes=int(report.read().split()[-1]) * 1024 / 1e6)


def measure(command: Command, cpu_limit: int = 600) -> Cost:
    """For a command that does the same work each time."""
    cost = with_memory(command, cpu_limit)
    if cost.cpu < BRIEF_SECONDS:
        cost = replace(cost, cpu=median(once(command).cpu for _ in range(REPEATS)))
    return cost
