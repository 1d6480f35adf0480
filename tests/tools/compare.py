"""Checks that equiv agrees with Z3 and cvc5 on seeded random formulas, in every logic."""

import argparse
import subprocess
import sys
from collections import Counter

from formulas import LOGICS, Generator
from peers import ask_cvc5, ask_z3

DECIDED = {"sat", "unsat"}


class Equiv:
    """One `equiv solve` process, spoken to through a pipe."""

    def __init__(self, command: list[str]) -> None:
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def send(self, text: str) -> str:
        assert self.process.stdin and self.process.stdout
        self.process.stdin.write(text)
        self.process.stdin.flush()
        return str(self.process.stdout.readline().strip())

    def ask(self, script: str) -> str:
        """`sat`, `unsat`, `unknown`, or else what went wrong."""
        answer = self.send(f"(reset)\n{script}") or "crash"
        if answer == "unknown" and "failed its check" in self.send("(get-info :reason-unknown)\n"):
            return "a model that failed its check"
        return answer

    def close(self) -> None:
        self.process.communicate()


def compare(logic: str, seeds: range, command: list[str], milliseconds: int) -> Counter[str]:
    counts: Counter[str] = Counter()
    equiv = Equiv(command)
    for seed in seeds:
        script = Generator(logic, seed).script()
        ours, z3, cvc5 = equiv.ask(script), ask_z3(script, milliseconds), ask_cvc5(script, milliseconds)
        theirs = {z3, cvc5} & DECIDED
        if ours == "unknown":
            counts["unknown, but decided by a peer" if theirs else "unknown to all"] += 1
        elif ours in DECIDED and (ours in theirs or not theirs):
            counts[ours if len(theirs) == 1 else "peers disagree" if theirs else "decided by equiv alone"] += 1
        else:
            counts["FAILED"] += 1
            print(f"{logic} seed {seed}: equiv {ours}, Z3 {z3}, cvc5 {cvc5}", flush=True)
            equiv.close()
            equiv = Equiv(command)
    equiv.close()
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("equiv", help="the equiv binary")
    parser.add_argument("--count", type=int, default=100_000, help="formulas in all, shared among the logics")
    parser.add_argument("--seed", type=int, default=0, help="the first seed in each logic")
    parser.add_argument("--logic", action="append", choices=LOGICS, help="only this logic; repeatable")
    parser.add_argument("--milliseconds", type=int, default=500, help="for each solver and formula")
    parser.add_argument("--reduction", default="congruence", help="passed on to equiv")
    parser.add_argument("--show", action="store_true", help="print the formula of --seed, and stop")
    args = parser.parse_args()
    logics = args.logic or list(LOGICS)
    if args.show:
        print(Generator(logics[0], args.seed).script())
        return 0
    command = [args.equiv, "solve", "-", "--timeout", str(args.milliseconds / 1000), "--reduction", args.reduction]
    seeds = range(args.seed, args.seed - args.count // -len(logics))
    failures = 0
    for logic in logics:
        counts = compare(logic, seeds, command, args.milliseconds)
        print(f"{logic:11}", ", ".join(f"{count} {kind}" for kind, count in sorted(counts.items())), flush=True)
        failures += counts["FAILED"]
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
