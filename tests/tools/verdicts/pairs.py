"""Pairs of sources, and what equiv and the compilers say of them."""

import json
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from cases import read_cases

LANGUAGES = {".rs", ".c"}


@dataclass(frozen=True)
class Pair:
    name: str
    old: str
    new: str
    old_suffix: str
    new_suffix: str
    function: str
    flags: tuple[str, ...] = ()

    def write(self, folder: Path) -> list[Path]:
        paths = [folder / f"old{self.old_suffix}", folder / f"new{self.new_suffix}"]
        paths[0].write_text(self.old)
        paths[1].write_text(self.new)
        return paths


@dataclass(frozen=True)
class Result:
    """A verdict, or `error` or `crash`, with the inputs of its counterexample as source, and what each side does."""

    verdict: str
    reason: str | None = None
    inputs: dict[str, str] = field(default_factory=dict)
    old: str = ""
    new: str = ""


@dataclass(frozen=True)
class Native:
    """What native runs show. `None` is for what could not be run."""

    differs: bool | None = None
    exhaustive: bool = False
    reproduces: bool | None = None

    def facts(self, verdict: str) -> dict[str, bool]:
        return {
            "run natively": self.differs is not None,
            "run on every input": self.exhaustive,
            "differ natively": bool(self.differs),
            "differ natively and are refuted": bool(self.differs) and verdict == "different",
            "counterexamples reproduce": bool(self.reproduces),
        }


@dataclass(frozen=True)
class Checker:
    binary: str
    timeout: float
    scratch: Path

    def check(self, pair: Pair, *flags: str) -> Result:
        limit = [] if "--timeout" in pair.flags else ["--timeout", str(self.timeout)]
        options = ["--fn", pair.function, *limit, "--format", "json", *pair.flags, *flags]
        command = [self.binary, "check", *map(str, pair.write(self.scratch)), *options]
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=30 + 5 * self.timeout, check=False)
        except subprocess.TimeoutExpired:
            return Result("crash", "ran far past its timeout")
        if done.returncode == 2:
            return Result("error", done.stderr.strip())
        if done.returncode not in (0, 1, 3):
            return Result("crash", done.stderr.strip())
        result = json.loads(done.stdout)["results"][0]
        found = result["counterexample"] or {"inputs": [], "old": "", "new": ""}
        inputs = {entry["name"]: entry["value"] for entry in found["inputs"]}
        is_bug = "a bug" in (result["reason"] or "")
        return Result("crash" if is_bug else result["verdict"], result["reason"], inputs, found["old"], found["new"])


def read_pairs(folder: Path) -> Iterator[Pair]:
    """The equivalent pairs of Rust and C under a folder."""
    for case in read_cases(folder):
        if case.verdict == "equivalent" and {case.old.suffix, case.new.suffix} <= LANGUAGES and case.old.is_file():
            old, new = (path.read_text(errors="replace") for path in (case.old, case.new))
            yield Pair(case.name, old, new, case.old.suffix, case.new.suffix, case.function, case.flags)


def run_program(command: list[str], seconds: float) -> str | None:
    """What a compiled harness prints, unless it hangs, dies or takes too much memory."""
    limited = ["sh", "-c", 'ulimit -v 1000000; exec "$@"', "sh", *command]
    try:
        done = subprocess.run(limited, capture_output=True, text=True, errors="replace", timeout=seconds, check=False)
    except subprocess.TimeoutExpired:
        return None
    return done.stdout if done.returncode == 0 else None
