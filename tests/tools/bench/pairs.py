"""One check of each pair, beside a compiler's run on the same two files, or beside Alive2."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from cases import Case

from .measure import Command, Cost, measure
from .page import Section, duration

EXIT_CODES = {"equivalent": 0, "different": 1}
# Alive2 looks only at this many turns of a loop.
TURNS = 4


@dataclass(frozen=True)
class Row:
    ours: Cost
    theirs: Cost
    we_decide: bool
    they_decide: bool = True


def check(equiv: str, case: Case, timeout: float) -> Command:
    limit = [] if "--timeout" in case.flags else ["--timeout", str(timeout)]
    return [equiv, "check", case.old, case.new, "--fn", case.function, *case.flags, *limit]


def compile_both(case: Case, compiler: Callable[[Path], Command]) -> Cost:
    old, new = (measure(compiler(path)) for path in (case.old, case.new))
    return Cost(old.code or new.code, "", old.cpu + new.cpu, old.wall + new.wall, max(old.megabytes, new.megabytes))


def beside_compiler(equiv: str, cases: list[Case], compiler: Callable[[Path], Command], timeout: float) -> list[Row]:
    costs = [(case, measure(check(equiv, case, timeout)), compile_both(case, compiler)) for case in cases]
    return [Row(ours, theirs, ours.code == EXIT_CODES[case.verdict]) for case, ours, theirs in costs if not theirs.code]


def alive_verdict(output: str) -> str:
    if " 1 incorrect transformations" in output:
        return "different"
    return "equivalent" if " 1 correct transformations" in output and "WARNING" not in output else "unknown"


def beside_alive(equiv: str, cases: list[Case], alive: str, timeout: float) -> list[Row]:
    flags = [
        "--disable-undef-input",
        f"--src-unroll={TURNS}",
        f"--tgt-unroll={TURNS}",
        f"--smt-to={timeout * 1000:.0f}",
    ]
    rows = []
    for case in cases:
        ours = measure(check(equiv, case, timeout))
        theirs = measure([alive, *flags, f"--func={case.function}", case.old, case.new], math.ceil(timeout))
        rows.append(
            Row(ours, theirs, ours.code == EXIT_CODES[case.verdict], alive_verdict(theirs.output) == case.verdict)
        )
    return rows


def summary(language: str, peer: str, rows: list[Row]) -> list[str]:
    sides = [[row.ours for row in rows], [row.theirs for row in rows]]
    medians = [median(cost.cpu for cost in side) for side in sides]
    totals = [sum(cost.cpu for cost in side) for side in sides]
    return [
        f"{language}, {len(rows)} pairs",
        f"`{peer}`",
        *(f"{duration(ours)} : {duration(theirs)} = {ours / theirs:.2g}" for ours, theirs in (medians, totals)),
        " : ".join(f"{median(cost.megabytes for cost in side):.0f} MB" for side in sides),
    ]


def run(equiv: str, cases: list[Case], peers: dict[str, str], timeout: float, scratch: Path) -> Section:
    def of(suffix: str) -> list[Case]:
        return [case for case in cases if case.old.suffix == case.new.suffix == suffix]

    def rustc(path: Path) -> Command:
        flags = ["--edition=2024", "--crate-type=lib", "--cap-lints=allow", "--emit=metadata"]
        return [peers["rustc"], *flags, "--out-dir", scratch, path]

    def gcc(path: Path) -> Command:
        return [peers["gcc"], "-O2", "-c", "-w", "-o", scratch / "unit.o", path]

    section = Section([["Cases", "Peer", "Median time", "Total time", "Median peak memory"]])
    if "rustc" in peers and (rows := beside_compiler(equiv, of(".rs"), rustc, timeout)):
        section.rows.append(summary("Rust", "rustc --emit=metadata", rows))
    if "gcc" in peers and (rows := beside_compiler(equiv, of(".c"), gcc, timeout)):
        section.rows.append(summary("C", "gcc -O2 -c", rows))
    if "alive-tv" in peers and (rows := beside_alive(equiv, of(".ll"), peers["alive-tv"], timeout)):
        ours, theirs = (
            [row.ours.cpu for row in rows if row.we_decide],
            [row.theirs.cpu for row in rows if row.they_decide],
        )
        section.plots[f"{len(rows)} pairs of LLVM IR"] = {
            f"equiv ({len(ours)})": ours,
            f"alive-tv ({len(theirs)})": theirs,
        }
        if both := [row for row in rows if row.we_decide and row.they_decide]:
            section.rows.append(summary("LLVM IR that both decide", "alive-tv", both))
    return section
