"""Run `equiv passes` on each `old.c` under a folder, and print the share of the steps that it decides."""

import argparse
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path


def steps(equiv: str, file: Path, flags: list[str]) -> list[dict[str, str]]:
    """The result for each function that a pass changed."""
    command = [equiv, "passes", str(file), "--passes", "default<O2>", "--format", "json", *flags]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 3):
        sys.exit(f"{file}: {done.stderr}")
    results: list[dict[str, str]] = json.loads(done.stdout)["results"]
    return results


def main() -> None:
    """Fail on any difference, or if too few steps are decided."""
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other flags go to equiv.")
    parser.add_argument("equiv")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--least", type=float, default=0.85, help="the share that must be decided")
    arguments, flags = parser.parse_known_args()
    files = sorted(arguments.folder.rglob("old.c"))
    verdicts: Counter[str] = Counter()
    for file in files:
        for step in steps(arguments.equiv, file, flags):
            verdicts[step["verdict"]] += 1
            if step["verdict"] != "equivalent":
                print(f"{file}: {step['name']}: {step['reason'] or step['verdict']}", flush=True)
    total = verdicts.total()
    if total == 0:
        sys.exit(f"no pass changed an old.c under {arguments.folder}")
    decided = total - verdicts["unknown"]
    print(f"{len(files)} files: {decided} of {total} steps decided ({decided / total:.1%})")
    print(f"{verdicts['different']} different")
    sys.exit(verdicts["different"] > 0 or decided < arguments.least * total)


if __name__ == "__main__":
    main()
