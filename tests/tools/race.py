"""Runs equiv and its peers side by side on a folder of SMT-LIB files: solved counts and CPU time, by subfolder.

Each file is one process of each solver, limited in CPU time. cvc5 and Bitwuzla come as Python packages, so what
each solver takes on an empty script is measured, and taken off its times.
"""

import argparse
import math
import os
import resource
import subprocess
import sys
import sysconfig
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

MEMORY_LIMIT = 8 << 30


@dataclass(frozen=True)
class Result:
    answer: str | None
    seconds: float


def commands(equiv: str) -> dict[str, list[str]]:
    wrapper = [sys.executable, str(Path(__file__).with_name("peers.py"))]
    scripts = Path(sysconfig.get_path("scripts"))
    return {
        "equiv": [equiv, "solve"],
        "z3": [str(scripts / "z3")],
        "cvc5": [*wrapper, "cvc5"],
        "yices": [str(scripts / "yices-smt2")],
        "bitwuzla": [*wrapper, "bitwuzla"],
    }


def run(command: list[str], file: Path, timeout: float, start_up: float = 0) -> Result:
    with subprocess.Popen(
        [*command, str(file)], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        seconds_allowed = math.ceil(timeout + start_up)
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (seconds_allowed, seconds_allowed))
        resource.prlimit(process.pid, resource.RLIMIT_AS, (MEMORY_LIMIT, MEMORY_LIMIT))
        assert process.stdout
        lines = process.stdout.read().splitlines()
        usage = os.wait4(process.pid, 0)[2]
    seconds = max(usage.ru_utime + usage.ru_stime - start_up, 0)
    # An answer that follows an error is about some other formula.
    first = next((line for line in lines if line in ("sat", "unsat", "unknown") or line.startswith("(error")), None)
    return Result(first if first in ("sat", "unsat") and seconds <= timeout else None, seconds)


def start_up_time(name: str, command: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        empty = Path(folder, "empty.smt2")
        empty.write_text("(set-logic QF_BV)\n(check-sat)\n")
        results = [run(command, empty, 10) for _ in range(3)]
    if results[0].answer != "sat":
        sys.exit(f"{name} does not run: {' '.join(command)}")
    return min(result.seconds for result in results)


def report(group: str, rows: list[dict[str, Result]]) -> None:
    print(f"{group} ({len(rows)} files)")
    for name in rows[0]:
        solved = [row for row in rows if row[name].answer]
        line = f"  {name:9} solved {len(solved):4} in {sum(row[name].seconds for row in solved):7.2f} s"
        if name != "equiv" and (both := [row for row in solved if row["equiv"].answer]):
            ours, theirs = (sum(row[solver].seconds for row in both) for solver in ("equiv", name))
            line += f";  on the {len(both)} that both solve, equiv {ours:.2f} s against {theirs:.2f} s"
        print(line, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("equiv", help="the equiv binary")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=5, help="CPU seconds for each solver and file")
    parser.add_argument("--peers", default="z3,cvc5,yices,bitwuzla", help="separated by commas")
    args = parser.parse_args()
    known = commands(args.equiv)
    solvers = {name: known[name] for name in ["equiv", *args.peers.split(",")]}
    start_up = {name: start_up_time(name, command) for name, command in solvers.items()}
    print("start-up, not counted:", ", ".join(f"{name} {1000 * time:.0f} ms" for name, time in start_up.items()))
    groups: dict[Path, list[Path]] = defaultdict(list)
    for file in sorted(args.folder.rglob("*.smt2")):
        groups[file.parent].append(file)
    if not groups:
        sys.exit(f"no .smt2 file under {args.folder}")
    disagreements = 0
    for group, files in groups.items():
        rows = [{name: run(solvers[name], file, args.timeout, start_up[name]) for name in solvers} for file in files]
        report(group.name, rows)
        for file, row in zip(files, rows, strict=True):
            if {"sat", "unsat"} <= {result.answer for result in row.values()}:
                disagreements += 1
                print(f"  DISAGREEMENT on {file}:", ", ".join(f"{name} {row[name].answer}" for name in row))
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
