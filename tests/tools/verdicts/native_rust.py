"""Runs the mutants of a Rust pair under rustc, in both profiles. It takes free functions of std's types."""

import json
import re
import subprocess
from pathlib import Path

from .pairs import Native, Pair, Result, run_program

HARNESS = Path(__file__).with_name("harness.rs")
BITS = {"bool": 1, "u8": 8, "i8": 8, "u16": 16, "i16": 16}
RANDOM_INPUTS = 3000
RUSTC = ["rustc", "--edition", "2021", "--cap-lints", "warn"]


def well_formed(texts: list[str], scratch: Path) -> list[str]:
    """The texts that compile. Errors of one stage hide those of the next, so it asks until there are none."""
    while texts:
        for index, text in enumerate(texts):
            (scratch / f"m{index}.rs").write_text(text)
        (scratch / "all.rs").write_text("".join(f"pub mod m{index};\n" for index in range(len(texts))))
        command = ["rustc", "--edition=2021", "--crate-type=lib", "--emit=metadata", "--error-format=json", "all.rs"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, check=False)
        if done.returncode == 0:
            break
        messages = [json.loads(line) for line in done.stderr.splitlines() if line.startswith("{")]
        errors = " ".join(message["rendered"] for message in messages if message["level"] == "error")
        broken = {int(index) for index in re.findall(r"\bm(\d+)\.rs:", errors)} or set(range(len(texts)))
        texts = [text for index, text in enumerate(texts) if index not in broken]
    return texts


def parameters(pair: Pair) -> list[tuple[str, str]] | None:
    found = re.search(
        rf"^pub (?:const )?fn {re.escape(pair.function)}\((.*?)\)\s*(?:->|\{{)", pair.old, re.MULTILINE | re.DOTALL
    )
    return re.findall(r"(\w+): ((?:\([^)]*\)|<[^>]*>|[^,])+)", found[1]) if found else None


def owned(ty: str) -> str:
    """The type of a variable that an argument of this type can borrow."""
    ty = re.sub(r"^&(mut )?", "", ty.strip())
    return "String" if ty == "str" else re.sub(r"^\[([^;]*)\]$", r"Vec<\1>", ty)


def module(index: int, text: str, pair: Pair, params: list[tuple[str, str]], results: list[Result]) -> str:
    names = ", ".join(f"p{at}" for at in range(len(params)))
    made = "".join(f"let mut p{at}: {owned(ty)} = crate::Make::make(source);" for at, (_, ty) in enumerate(params))
    lend = "".join(
        f"let p{at}: {ty} = {'&mut ' if ty.startswith('&') else ''}p{at};" for at, (_, ty) in enumerate(params)
    )
    changed = "".join(f"p{at}," for at, (_, ty) in enumerate(params) if ty.startswith("&mut"))
    show = f'let result = format!("{{:?}}", {pair.function}({names})); format!("{{result}} {{:?}}", ({changed}))'
    arms = [f"Ok(source) => {{ {made} {lend} {show} }}"]
    for number, result in enumerate(results):
        if index in (0, number + 1) and is_runnable(result, params):
            given = "".join(f"let p{at}: {ty} = {result.inputs[name]};" for at, (name, ty) in enumerate(params))
            arms.append(f"Err({number}) => {{ {given} {show} }}")
    signature = "pub fn observe(input: Result<&mut crate::Source, usize>) -> String"
    return f"mod m{index} {{\n{text}\n{signature} {{ match input {{ {' '.join(arms)} _ => unreachable!() }} }} }}\n"


def is_runnable(result: Result, params: list[tuple[str, str]]) -> bool:
    return result.verdict == "different" and list(result.inputs) == [name for name, _ in params]


def differs(programs: list[str], *arguments: object) -> bool | None:
    """Whether the mutant differs in either profile."""
    answers = []
    for program in programs:
        answers.append(run_program([program, *map(str, arguments)], 1))
        if answers[-1] is None or answers[-1].endswith("differs\n"):
            return True if answers[-1] else None
    return False


def run(variants: list[Pair], results: list[Result], scratch: Path) -> list[Native] | None:
    params = parameters(variants[0]) if variants else None
    if params is None or re.search(r"print|static|const _", variants[0].old + variants[0].new):
        return None
    texts = [variants[0].old, *(variant.new for variant in variants)]
    modules = "".join(module(index, text, variants[0], params, results) for index, text in enumerate(texts))
    table = ", ".join(f"m{index}::observe" for index in range(len(texts)))
    (scratch / "main.rs").write_text(f"{HARNESS.read_text()}{modules}const VERSIONS: &[Version] = &[{table}];\n")
    programs = [str(scratch / profile) for profile in ("debug", "release")]
    for program, checks in zip(programs, ("on", "off"), strict=True):
        command = [*RUSTC, "-C", f"debug-assertions={checks}", "-C", "prefer-dynamic", "-C", "rpath", "-o", program]
        if subprocess.run([*command, "main.rs"], cwd=scratch, capture_output=True, check=False).returncode != 0:
            return None
    bits = sum(BITS.get(owned(ty), 64) for _, ty in params)
    mode, count = ("every", 1 << bits) if bits <= 16 else ("random", RANDOM_INPUTS)
    natives = []
    for number, result in enumerate(results):
        found = differs(programs, number, mode, count)
        reproduces = differs(programs, number, "counterexample", 1) if is_runnable(result, params) else None
        natives.append(Native(found, mode == "every" and found is not None, reproduces))
    return natives
