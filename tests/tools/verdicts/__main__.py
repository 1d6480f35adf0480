"""Checks equiv's verdicts on mutants of given and generated pairs, and exits 1 if any is wrong.

Each mutant has three judges. Run natively, one that differs must not be `equivalent`, and each counterexample must
reproduce. And one that equiv's interpreter refutes must not be proved by its prover alone, under `--no-testing`.
"""

import argparse
import random
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from . import generate, native_c, native_rust
from .mutate import mutants
from .pairs import Checker, Native, Pair, Result, read_pairs


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="verdicts", description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="folders of fixtures, or with a cases.tsv")
    parser.add_argument("--equiv", default="target/release/equiv", help="the binary to test")
    parser.add_argument("--generate", type=int, default=0, help="how many pairs to generate")
    parser.add_argument("--kinds", default=",".join(generate.KINDS), help="which kinds to generate")
    parser.add_argument("--mutants", type=int, default=10, help="mutants of each pair")
    parser.add_argument("--sample", type=int, help="take only this many of the pairs in the folders")
    parser.add_argument("--only", default="", help="take only pairs whose name holds this")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--timeout", type=float, default=2, help="seconds for each check")
    parser.add_argument("--no-native", action="store_true", help="only set the prover against the interpreter")
    parser.add_argument("--keep", type=Path, default=Path("target/verdicts"), help="where findings are saved")
    return parser.parse_args()


def sources(options: argparse.Namespace) -> Iterator[Pair]:
    given = [pair for folder in options.folders for pair in read_pairs(folder) if options.only in pair.name]
    random.Random(options.seed).shuffle(given)
    yield from given[: options.sample]
    kinds = options.kinds.split(",")
    for seed in range(options.seed, options.seed + options.generate):
        yield generate.pair(kinds[seed % len(kinds)], seed)


def finding(result: Result, alone: Result | None, native: Native) -> str | None:
    """What is wrong with a mutant's verdicts, if anything."""
    if "crash" in (result.verdict, alone and alone.verdict):
        return "crash"
    if alone and alone.verdict == "equivalent":
        return "proved-and-refuted"
    if result.verdict == "equivalent" and native.differs:
        return "wrongly-equivalent"
    if result.verdict == "different" and (native.reproduces is False or (native.exhaustive and not native.differs)):
        return "wrongly-different"
    return None


def save(folder: Path, pair: Pair, notes: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    pair.write(folder)
    (folder / "notes").write_text(f"--fn {pair.function} {' '.join(pair.flags)}\n{notes}\n")


def judge(pair: Pair, options: argparse.Namespace, scratch: Path, counts: Counter[str]) -> None:
    checker = Checker(options.equiv, options.timeout, scratch)
    # A wrong proof is quick, and a right failure takes all the time that it is given.
    prover = replace(checker, timeout=options.timeout / 4)
    language = native_rust if pair.new_suffix == ".rs" else native_c
    slips = mutants(pair.new, pair.new_suffix, pair.function, 2 * options.mutants, f"{options.seed} {pair.name}")
    texts = [pair.new, *slips]
    variants = [replace(pair, new=text) for text in language.well_formed(texts, scratch)[: options.mutants + 1]]
    results = [checker.check(variant) for variant in variants]
    is_native = not options.no_native and pair.old_suffix == pair.new_suffix and not pair.flags
    natives = language.run(variants, results, scratch) if is_native else None
    for index, (variant, result) in enumerate(zip(variants, results, strict=True)):
        native = natives[index] if natives else Native()
        alone = prover.check(variant, "--no-testing") if result.verdict == "different" else None
        counts.update(["mutants", result.verdict])
        counts.update(name for name, holds in native.facts(result.verdict).items() if holds)
        wrong = finding(result, alone, native)
        label = wrong or ("missed" if native.differs and result.verdict != "different" else None)
        label = label or ("refused" if result.verdict == "error" else None)
        if label:
            counts["WRONG" if wrong else label] += 1
            folder = options.keep / f"{label}-{pair.name}-{index}"
            save(folder, variant, f"{result}\n{alone}\n{native}")
            print(f"{folder}: {result.reason or ''}", flush=True)


def main() -> int:
    options = arguments()
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for pair in sources(options):
            judge(pair, options, Path(scratch), counts)
    print(", ".join(f"{count} {name}" for name, count in counts.most_common()))
    return 1 if counts["WRONG"] or not counts["mutants"] else 0


if __name__ == "__main__":
    sys.exit(main())
