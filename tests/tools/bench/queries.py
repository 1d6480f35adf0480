"""The solver on the queries that checks really ask, beside other solvers."""

import multiprocessing
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from cases import Case
from peers import ask_bitwuzla, ask_z3

from .measure import once
from .page import Section, duration
from .pairs import check

# Gives the answer to the query in a file, and the CPU seconds.
Solver = Callable[[Path], tuple[str, float]]

DECIDED = {"sat", "unsat"}


def own(equiv: str, refine: str, timeout: float, query: Path) -> tuple[str, float]:
    cost = once([equiv, "solve", query, "--refine", refine, "--timeout", str(timeout)])
    return cost.output.strip(), cost.cpu


def timed(ask: Callable[[str, int], str], timeout: float, script: str) -> tuple[str, float]:
    start = time.process_time()
    return ask(script, round(timeout * 1000)), time.process_time() - start


class Peer:
    """A solver that comes as a Python package. It stays in one process, so its start-up is not counted; equiv's is."""

    def __init__(self, ask: Callable[[str, int], str], timeout: float) -> None:
        self.solve, self.timeout = partial(timed, ask, timeout), timeout
        self.start()

    def start(self) -> None:
        self.pool = multiprocessing.Pool(1)
        self.pool.apply(self.solve, ["(set-logic ALL)"])

    def __call__(self, query: Path) -> tuple[str, float]:
        try:
            return self.pool.apply_async(self.solve, [query.read_text()]).get(2 * self.timeout + 1)
        except Exception as failure:  # noqa: BLE001
            # It has refused the query, crashed, or does not heed its limit.
            print(f"{query}: {failure!r}", file=sys.stderr)
            self.pool.terminate()
            self.start()
            return "unknown", self.timeout


def run(equiv: str, cases: list[Case], peers: dict[str, str], timeout: float, scratch: Path) -> Section:
    for number, case in enumerate(case for case in cases if case.old.suffix != ".ll"):
        once([*check(equiv, case, timeout), "--emit-smt2", scratch / "queries" / str(number)])
    solvers: dict[str, Solver] = {f"--refine {way}": partial(own, equiv, way, timeout) for way in ("lazy", "eager")}
    asks: dict[str, Callable[[str, int], str]] = {"Z3": partial(ask_z3, preprocess=True), "Bitwuzla": ask_bitwuzla}
    solvers |= {name: Peer(ask, timeout) for name, ask in asks.items() if name.lower() in peers}
    queries = sorted((scratch / "queries").rglob("*.smt2"))
    times: dict[str, list[float]] = {name: [] for name in solvers}
    for query in queries:
        results = {name: solve(query) for name, solve in solvers.items()}
        if DECIDED <= {answer for answer, _ in results.values()}:
            raise SystemExit(f"the solvers disagree: {results}\n{query.read_text()}")
        for name, (answer, seconds) in results.items():
            if answer in DECIDED and seconds <= timeout:
                times[name].append(seconds)
    totals = {name: sum(decided) + timeout * (len(queries) - len(decided)) for name, decided in times.items()}
    rows = [
        [name, str(len(times[name])), duration(total), f"{totals['--refine lazy'] / total:.2f}"]
        for name, total in totals.items()
        if queries
    ]
    head = ["Solver", f"Decides, of {len(queries)}", f"Total time, at most {timeout:g} s each", "Lazy's share of that"]
    return Section([head, *rows], {"Queries of Rust and C checks": times})
