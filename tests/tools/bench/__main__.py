"""Measures equiv and its peers on the same work, in one run, and prints the tables of docs/performance.md."""

import argparse
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from cases import read_cases

from . import growth, page, pairs, project, queries

SECTIONS = ("pairs", "queries", "growth", "project")
PROGRAMS = ("rustc", "gcc", "cargo", "alive-tv")
PACKAGES = ("z3", "bitwuzla")


def find_peers(listed: str) -> dict[str, str]:
    peers = {}
    for name, _, path in (peer.partition("=") for peer in listed.split(",")):
        found = name if name in PACKAGES else shutil.which(path or name) if name in PROGRAMS else None
        if found is None:
            raise SystemExit(f"cannot find the peer `{name}`; the peers are {', '.join(PROGRAMS + PACKAGES)}")
        peers[name] = found
    return peers


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="folders of fixtures, or with a cases.tsv")
    parser.add_argument("--equiv", type=Path, default="target/release/equiv", help="the binary to measure")
    parser.add_argument("--peers", default="rustc,gcc,cargo,z3,bitwuzla", help="NAME or NAME=PATH; alive-tv is one too")
    parser.add_argument("--only", action="append", choices=SECTIONS, help="measure only this; repeatable")
    parser.add_argument("--timeout", type=float, default=10, help="seconds for each pair")
    parser.add_argument("--query-timeout", type=float, default=1, help="seconds for each query")
    parser.add_argument("--write", type=Path, metavar="PAGE", help="put the tables in this page, and plots beside it")
    options = parser.parse_args()
    equiv, peers = str(options.equiv.resolve()), find_peers(options.peers)
    cases = [case for folder in options.folders for case in read_cases(folder) if case.verdict in pairs.EXIT_CODES]
    sections: dict[str, Callable[[Path], page.Section]] = {
        "pairs": lambda scratch: pairs.run(equiv, cases, peers, options.timeout, scratch),
        "queries": lambda scratch: queries.run(equiv, cases, peers, options.query_timeout, scratch),
        "growth": lambda scratch: growth.run(equiv, scratch),
        "project": lambda scratch: project.run(equiv, peers, scratch),
    }
    for name in options.only or SECTIONS:
        with tempfile.TemporaryDirectory() as scratch:
            section = sections[name](Path(scratch))
        print(section.table(), end="\n\n", flush=True)
        if options.write:
            page.write(options.write, name, section)


if __name__ == "__main__":
    main()
