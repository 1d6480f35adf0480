"""Small slips in a source text: in operators, constants, bounds, names, types and order."""

import random
import re
from collections.abc import Iterator

Edit = tuple[int, int, str]

TOKEN = re.compile(
    r"""//[^\n]*|/\*.*?\*/|^\s*\#[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'|\d+\.\d+|\w+"""
    r"|\.\.=|<<=|>>=|->|=>|::|\.\.|\+\+|--|&&|\|\||<<|>>|[-+*/%^&|<>=!]=|\S",
    re.DOTALL | re.MULTILINE,
)

# A token may become any other of its line.
ALIKE = """
    + -
    + | ^
    * / %
    * +
    & | ^
    << >>
    < <= != >
    > >= != <
    == != <=
    && ||
    += -= ^= =
    |= &= ^=
    <<= >>=
    ++ --
    .. ..=
    break continue
    true false
    min max
    any all
    first last
    take skip
    iter into_iter
    is_some is_none
    is_ok is_err
    and_then or_else
    position rposition
    starts_with ends_with
    rotate_left rotate_right
    leading_zeros trailing_zeros count_ones
    wrapping_add saturating_add wrapping_sub
    wrapping_sub saturating_sub
    wrapping_mul saturating_mul
    checked_add checked_sub checked_mul
    u8 i8 u16
    u16 i16 u32
    u32 i32 u64
    u64 i64 u32
    uint8_t int8_t uint16_t
    uint16_t int16_t uint32_t
    uint32_t int32_t uint64_t
    uint64_t int64_t uint32_t
    unsigned int long char
    memcpy memmove
"""
GROUPS = [line.split() for line in ALIKE.strip().splitlines()]
NUMBER = re.compile(r"(0x[0-9a-fA-F_]+|\d[\d_]*)([uUlLi]\w*)?")
# The head of a function that starts in the first column, up to its brace.
FUNCTION = re.compile(r"^(?:\w[\w *]*?[ *])(\w+)[(<](?:[^{};]|;(?!\n))*\{", re.MULTILINE)
VARIABLE = re.compile(r"(\w+)\s*(?::[^:]|=[^=>]|[,)])")


def token_edits(text: str, suffix: str) -> Iterator[list[Edit]]:
    """For each token inside braces, the ways to change it."""
    variables = sorted({name for name in VARIABLE.findall(text) if name[0].islower()})
    depth = 0
    for match in TOKEN.finditer(text):
        token = match.group()
        depth += (token == "{") - (token == "}")
        others = [other for group in GROUPS if token in group for other in group]
        if number := NUMBER.fullmatch(token):
            digits = number[1].replace("_", "")
            value = int(digits, 16 if digits.startswith("0x") else 10)
            others = [f"{near}{number[2] or ''}" for near in (value + 1, abs(value - 1), value * 2, value // 2)]
        elif token in variables:
            others = [*variables, f"({token} + 1)", f"({token} - 1)"]
        elif token in ("!", "~"):
            others = [""]
        elif token == "if":
            others = ["if !"] if suffix == ".rs" else ["while"]
        edits = [(match.start(), match.end(), other) for other in others if other != token]
        if depth > 0 and edits:
            yield edits


def line_edits(text: str) -> Iterator[list[Edit]]:
    """For each simple statement: dropping it, repeating it, and swapping it with the next line."""
    for match in re.finditer(r"^(?=([ \t]+[^\n{}]*;\n)([^\n]*\n))", text, re.MULTILINE):
        start, line, following = match.start(), match[1], match[2]
        end = start + len(line)
        yield [(start, end, ""), (start, end, line + line), (start, end + len(following), following + line)]


def late_edits(text: str, suffix: str) -> Iterator[list[Edit]]:
    """For each assignment after a loop starts: skipping it once, too late for unrolling to see."""
    pattern = r"^[ \t]+(?!let |for )[*\w\[\].>-]+ [-+*^|&]?= [^\n{}]*;$"
    for match in re.finditer(pattern, text, re.MULTILINE):
        heads = list(re.finditer(r"^(?:\w.*\)[^\n;]*)?\{\n", text[: match.start()], re.MULTILINE))
        before = text[heads[-1].end() : match.start()] if heads else ""
        if re.search(r"\b(for|while|loop|do)\b", before):
            declare, count = (
                ("let mut late = 0u64;", "late = late.wrapping_add(1);")
                if suffix == ".rs"
                else ("unsigned long late = 0;", "late++;")
            )
            guarded = [f"{declare}\n{before}{{ {count} if (late != {turn}) {{ {match[0]} }} }}" for turn in (4, 40)]
            yield [(heads[-1].end(), match.end(), replacement) for replacement in guarded]


def unrelated(text: str, subject: str) -> list[range]:
    """Where the free functions stand that `subject` cannot reach by name. A slip in one of those would test nothing."""
    spans: dict[str, range] = {}
    for head in FUNCTION.finditer(text):
        depth, end = 1, len(text)
        for token in TOKEN.finditer(text, head.end()):
            depth += (token[0] == "{") - (token[0] == "}")
            if depth == 0:
                end = token.end()
                break
        spans[head[1]] = range(head.start(), end)
    spans.pop(re.split("[=:]", subject)[-1], None)
    while True:
        reached = "".join(letter for at, letter in enumerate(text) if not any(at in span for span in spans.values()))
        named = spans.keys() & set(re.findall(r"\w+", reached))
        if not named:
            return list(spans.values())
        spans = {name: span for name, span in spans.items() if name not in named}


def mutants(text: str, suffix: str, subject: str, count: int, seed: str) -> list[str]:
    """Up to `count` different texts, each one slip away in or under the function `subject`. Some will not compile."""
    rng, skipped = random.Random(seed), unrelated(text, subject)
    tokens, lines, late = (
        [edits for edits in kind if not any(edits[0][0] in span for span in skipped)]
        for kind in (token_edits(text, suffix), line_edits(text), late_edits(text, suffix))
    )
    kinds = [kind for kind in (tokens, tokens, tokens, lines, late) if kind]
    found: dict[str, None] = {}
    for _ in range(3 * count if kinds else 0):
        start, end, replacement = rng.choice(rng.choice(rng.choice(kinds)))
        found[text[:start] + replacement + text[end:]] = None
    return [mutant for mutant in found if mutant != text][:count]
