"""Runs the mutants of a C pair under the C compiler. It takes functions of integers that use no globals.

The compiler's sanitizer sees most undefined behaviour but not all, such as reading an uninitialised variable. So a
counterexample in which NEW is undefined is not held against equiv when it does not reproduce.
"""

import re
import subprocess
from pathlib import Path

from .pairs import Native, Pair, Result, run_program

HARNESS = Path(__file__).with_name("harness.c")
RANDOM_INPUTS = 20000
INTEGER = r"(?:(?:u?int\d+_t|size_t|unsigned|signed|int|long|short|char|bool)\s+)+"
STRICT = ["-Werror=implicit-function-declaration", "-Werror=int-conversion", "-Werror=incompatible-pointer-types"]
SANITIZE = ["-fsanitize=undefined,float-cast-overflow", "-fsanitize-undefined-trap-on-error"]


def well_formed(texts: list[str], scratch: Path) -> list[str]:
    names = [f"m{index}.c" for index in range(len(texts))]
    for name, text in zip(names, texts, strict=True):
        (scratch / name).write_text(text)
    command = ["cc", "-fsyntax-only", *STRICT, *names]
    errors = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False).stderr
    broken = set(re.findall(r"^(m\d+\.c):\d+:\d+: (?:fatal )?error", errors, re.MULTILINE))
    return [text for name, text in zip(names, texts, strict=True) if name not in broken]


def parameters(pair: Pair) -> list[tuple[str, str]] | None:
    found = re.search(rf"^{INTEGER}{re.escape(pair.function)}\(([^)]*)\)\s*\{{", pair.old, re.MULTILINE)
    params = [re.fullmatch(rf"\s*({INTEGER})(\w+)", param) for param in found[1].split(",")] if found else [None]
    has_state = re.search(
        r"^(?!typedef|enum|struct|.*\bconst\b)\w.*;$|printf|^\s+static (?!const)", pair.old, re.MULTILINE
    )
    return None if has_state or not all(params) else [(param[2], param[1].strip()) for param in params if param]


def may_read_uninitialised(text: str, scratch: Path) -> bool:
    """Then a native run of OLD cannot tell which inputs are outside the claim."""
    command = ["cc", "-Og", "-Werror=uninitialized", "-Werror=maybe-uninitialized", "-S", "-x", "c", "-", "-o", "-"]
    return subprocess.run(command, input=text.encode(), cwd=scratch, capture_output=True, check=False).returncode != 0


def version(index: int, text: str, pair: Pair, params: list[tuple[str, str]], results: list[Result]) -> str:
    """A translation unit in which the only name that can clash with another's is the function's own."""
    cases = "".join(
        f"case {number + 1}: return {pair.function}({', '.join(result.inputs[name] for name, _ in params)});"
        for number, result in enumerate(results)
        if index in (0, number + 1) and is_runnable(result, params)
    )
    numbers = ", ".join(f"numbers[{at}]" for at in range(len(params)))
    return (
        f"#define {pair.function} version{index}\n{text}\n#include <limits.h>\n#include <stdbool.h>\n"
        f"#include <stdint.h>\nuint64_t observe{index}(const uint64_t *numbers, int counterexample) "
        f"{{ switch (counterexample) {{ {cases} }} return {pair.function}({numbers}); }}\n"
    )


def is_runnable(result: Result, params: list[tuple[str, str]]) -> bool:
    return result.verdict == "different" and list(result.inputs) == [name for name, _ in params]


def run(variants: list[Pair], results: list[Result], scratch: Path) -> list[Native] | None:
    params = parameters(variants[0]) if variants else None
    if params is None or may_read_uninitialised(variants[0].old, scratch):
        return None
    texts = [variants[0].old, *(variant.new for variant in variants)]
    for index, text in enumerate(texts):
        (scratch / f"v{index}.c").write_text(version(index, text, variants[0], params, results))
    names = [f"observe{index}" for index in range(len(texts))]
    declared = ", ".join(f"{name}(const uint64_t *, int)" for name in names)
    table = f"uint64_t {declared}, (*const versions[])(const uint64_t *, int) = {{{', '.join(names)}}};\n"
    (scratch / "main.c").write_text(HARNESS.read_text() + table)
    command = ["cc", "-w", *SANITIZE, "main.c", *(f"v{index}.c" for index in range(len(texts))), "-lm", "-o", "harness"]
    if subprocess.run(command, cwd=scratch, capture_output=True, check=False).returncode != 0:
        return None
    is_small = len(params) <= 2 and all(ty.endswith("int8_t") for _, ty in params)
    mode, count = ("every", 256 ** len(params)) if is_small else ("random", RANDOM_INPUTS)

    def differs(*arguments: object) -> bool | None:
        answer = run_program([str(scratch / "harness"), *map(str, arguments)], 1)
        return None if answer is None else answer.endswith("differs\n")

    natives = []
    for number, result in enumerate(results):
        found = differs(number, mode, count)
        reproduces = differs(number, "counterexample", 1) if is_runnable(result, params) else None
        may_be_unseen = "undefined" in result.new
        exhaustive = is_small and found is not None and not may_be_unseen
        natives.append(Native(found, exhaustive, reproduces or (None if may_be_unseen else reproduces)))
    return natives
