"""The pairs that a `cases.tsv`, or the `expect` files under a folder, list."""

import csv
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Case:
    name: str
    old: Path
    new: Path
    function: str
    flags: tuple[str, ...]
    verdict: str


def read_cases(folder: Path) -> Iterator[Case]:
    for table in folder.glob("cases.tsv"):
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t", quoting=csv.QUOTE_NONE):
            flags = () if row["flags"] == "-" else tuple(shlex.split(row["flags"]))
            yield Case(row["case"], folder / row["old"], folder / row["new"], row["fn"], flags, row["expect"])
    for expect in sorted(folder.rglob("expect")):
        old, new = (next(expect.parent.glob(f"{side}.*"), expect) for side in ("old", "new"))
        flags = ()
        for line in expect.read_text().splitlines():
            if line.startswith("flags:"):
                flags = tuple(shlex.split(line.removeprefix("flags:")))
            elif line.strip() and not line.startswith("#"):
                function, verdict = line.rsplit(maxsplit=1)
                yield Case(f"{expect.parent.name}-{function}", old, new, function, flags, verdict)
