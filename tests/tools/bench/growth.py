"""Inputs at a usual size and at ten times that. Each pair is equivalent, and differs all the way through."""

from collections.abc import Callable
from pathlib import Path

from .measure import measure
from .page import Section, duration

# Gives the text of one side: the size, and whether it is the new one.
Family = Callable[[int, bool], str]


def function(name: str, body: list[str]) -> str:
    lines = "".join(f"    {line}\n" for line in body)
    return f"pub fn {name}(mut x: u32, mut y: u32) -> u32 {{\n{lines}    x ^ y\n}}\n"


def mix(step: int, is_new: bool) -> str:
    if is_new:
        return f"x = {step}u32.wrapping_add(y.wrapping_mul(x)); y ^= x >> 3;"
    return f"x = x.wrapping_mul(y).wrapping_add({step}); y ^= x / 8;"


def straight_line(size: int, is_new: bool) -> str:
    return function("subject", [mix(step, is_new) for step in range(size)])


def branches(size: int, is_new: bool) -> str:
    def branch(step: int) -> str:
        test, then, otherwise = f"x & {1 << step % 32}", mix(step, is_new), f"x = x.rotate_left({step % 31}) ^ y;"
        if is_new:
            return f"if {test} != 0 {{ {otherwise} }} else {{ {then} }}"
        return f"if {test} == 0 {{ {then} }} else {{ {otherwise} }}"

    return function("subject", [branch(step) for step in range(size)])


def call_depth(size: int, is_new: bool) -> str:
    """Each level calls the next twice, so inlining would double the work at each."""
    names = [*(f"level{depth}" for depth in range(size)), "subject"]
    calls = [[], *([f"x = {name}(x, y);", f"y = {name}(y, x);"] for name in names)]
    return "".join(function(name, [*calls[depth], mix(depth, is_new)]) for depth, name in enumerate(names))


def functions(size: int, is_new: bool) -> str:
    return "".join(function(f"subject{at}", [mix(at + step, is_new) for step in range(4)]) for at in range(size))


FAMILIES: list[tuple[str, Family, int, list[str]]] = [
    ("Lines of straight code", straight_line, 100, []),
    ("Branches in a row", branches, 20, []),
    ("Levels of calls", call_depth, 8, ["--fn", "subject"]),
    ("Functions in a crate", functions, 200, []),
]


def write_sides(family: Family, size: int, scratch: Path) -> list[Path]:
    paths = [scratch / "old.rs", scratch / "new.rs"]
    for path, is_new in zip(paths, (False, True), strict=True):
        path.write_text(family(size, is_new))
    return paths


def run(equiv: str, scratch: Path) -> Section:
    section = Section([["What grows", "Sizes", "Time", "Peak memory"]])
    for title, family, size, flags in FAMILIES:
        small, large = (
            measure([equiv, "check", *write_sides(family, count, scratch), *flags]) for count in (size, 10 * size)
        )
        times = " → ".join(duration(cost.cpu) + (" (not proved)" if cost.code else "") for cost in (small, large))
        memory = f"{small.megabytes:.0f} MB → {large.megabytes:.0f} MB"
        section.rows.append([title, f"{size} → {10 * size}", f"{times} (× {large.cpu / small.cpu:.1f})", memory])
    return section
