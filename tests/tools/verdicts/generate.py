"""Generates a function twice from one seed, each time in another of the ways of writing the same thing.

`shape` decides what the function does and is the same for both versions; `style` decides how it is written. Styles
mostly agree, and those that do not are slips that people make. The judges decide which is which.
"""

import random
from collections.abc import Callable
from typing import ClassVar

from .pairs import Pair


class Writer:
    """What the languages share: expressions over variables of one type, branches and counted loops."""

    suffix: ClassVar[str]

    def __init__(self, seed: int, style: int) -> None:
        self.shape = random.Random(seed)
        self.style = random.Random(f"{seed} {style}")
        self.readable = ["a", "b", "x", "y"]
        self.loops = 0

    def either(self, *ways: str) -> str:
        return ways[0] if self.style.random() < 0.6 else self.style.choice(ways)

    def leaf(self) -> str:
        return self.shape.choice(self.readable)

    def operand(self, depth: int) -> str:
        is_constant = self.shape.random() < 0.35
        return str(self.shape.choice([0, 1, 1, 2, 3, 7, 16, 100, 127])) if is_constant else self.expression(depth)

    def expression(self, depth: int) -> str:
        if depth == 0 or self.shape.random() < 0.3:
            return self.leaf()
        left, right = self.expression(depth - 1), self.operand(depth - 1)
        operator = self.shape.choice("+++--**&|^^/%<>")
        if operator in "<>":
            return f"({left} {operator * 2} {self.shape.randrange(1, 5)})"
        if operator in "/%":
            return f"({left} {operator} {self.shape.choice([2, 3, 8, 10, self.leaf()])})"
        return self.binary(left, operator, right)

    def binary(self, left: str, operator: str, right: str) -> str:
        swapped = f"({right} {operator} {left})" if operator != "-" else f"({left} - {right})"
        return self.either(f"({left} {operator} {right})", swapped)

    def condition(self) -> str:
        left, right = self.expression(1), self.operand(1)
        operator, mirror, opposite = self.shape.choice([("<", ">", ">="), ("<=", ">=", ">"), ("==", "==", "!=")])
        test = self.either(f"{left} {operator} {right}", f"{right} {mirror} {left}", f"!({left} {opposite} {right})")
        return f"({test} {self.shape.choice(['&&', '||'])} {self.condition()})" if self.shape.random() < 0.2 else test

    def statements(self, depth: int) -> list[Callable[[int], str]]:
        return [self.assignment] * 3 + ([self.branch, self.leave, self.loop, self.loop] if depth > 0 else [])

    def block(self, depth: int) -> str:
        return "".join(self.shape.choice(self.statements(depth))(depth) for _ in range(self.shape.randint(1, 3)))

    def assignment(self, _: int) -> str:
        target = self.shape.choice("xy")
        return f"    {target} = {self.binary(target, self.shape.choice('+^-'), self.expression(2))};\n"

    def branch(self, depth: int) -> str:
        test, then, otherwise = self.condition(), self.block(depth - 1), self.block(depth - 1)
        layout = "    if ({}) {{\n{}    }} else {{\n{}    }}\n"
        return self.either(layout.format(test, then, otherwise), layout.format(f"!({test})", otherwise, then))

    def leave(self, _: int) -> str:
        way = "break" if self.loops and self.shape.random() < 0.6 else f"return {self.expression(1)}"
        return f"    if ({self.condition()}) {{ {way}; }}\n"

    def loop(self, depth: int) -> str:
        if self.loops > 1:
            return self.assignment(depth)
        counter, (bound, reads) = "ij"[self.loops], self.range("ij"[self.loops])
        self.loops += 1
        self.readable += reads
        body = self.block(depth - 1)
        del self.readable[-len(reads) :]
        self.loops -= 1
        return self.counted(counter, bound, body)

    def range(self, counter: str) -> tuple[str, list[str]]:
        """The bound of a loop, and what its body can read."""
        return self.shape.choice(["(a & 15)", "(b & 7)", "3", "b" if not self.loops else "2"]), [counter]

    def counted(self, counter: str, bound: str, body: str) -> str:
        raise NotImplementedError

    def source(self) -> str:
        raise NotImplementedError


class SmallC(Writer):
    """C over two 8-bit inputs."""

    suffix = ".c"

    def counted(self, counter: str, bound: str, body: str) -> str:
        i = counter
        return self.either(
            f"    for (int {i} = 0; {i} < {bound}; {i}++) {{\n{body}    }}\n",
            f"    {{ int {i} = 0;\n    while ({i} < {bound}) {{\n{body}    {i} += 1;\n    }} }}\n",
            f"    if ({bound} > 0) {{ int {i} = 0;\n    do {{\n{body}    }} while (++{i} != {bound}); }}\n",
            f"    for (int {i} = 0, left = {bound}; left > 0; left--, {i}++) {{\n{body}    }}\n",
        )

    def source(self) -> str:
        a, b = (self.shape.choice(["uint8_t", "int8_t"]) for _ in "ab")
        ty = self.shape.choice(["uint8_t", "int8_t", "uint16_t", "unsigned", "int"])
        body = self.block(2) + self.block(2)
        return f"#include <stdint.h>\n{ty} f({a} a, {b} b) {{\n    {ty} x = a, y = 1;\n{body}    return x ^ y;\n}}\n"


class MemoryC(SmallC):
    """C over pointers that may alias, globals and externs."""

    PLACES = ("*p", "*q", "p[1]", "s->key", "s->next->key", "s->tag", "shared", "hidden", "local[a & 3]", "*bytes")

    def leaf(self) -> str:
        return self.shape.choice(self.places) if self.shape.random() < 0.4 else super().leaf()

    def range(self, counter: str) -> tuple[str, list[str]]:
        return self.shape.choice(["n", "n", "2"]), [counter, f"p[{counter}]", f"q[{counter}]"]

    def statements(self, depth: int) -> list[Callable[[int], str]]:
        return [*super().statements(depth), self.store, self.store, self.store, self.effect]

    def store(self, _: int) -> str:
        targets = self.places + [read for read in self.readable if "[" in read]
        return f"    {self.shape.choice(targets)} {self.shape.choice(['=', '=', '+='])} {self.expression(1)};\n"

    def effect(self, _: int) -> str:
        value = self.expression(1)
        effects = [f"x = ask({value});", f"tell({value});", "fill(local);", "fill(p);", f'printf("%u", {value} + 0u);']
        effects += ["memcpy(p, q, 4);", "memmove(q, p, 8);", "memset(bytes, 1, n & 3);", "s = s->next;", "p++;"]
        effects += ["s->next = s;", "{ unsigned *t = p; p = q; q = t; }", "if (p == q) { y++; }", "free(s->next);"]
        return f"    {self.shape.choice(effects)}\n"

    def source(self) -> str:
        self.places = self.shape.sample(self.PLACES, 3)
        restrict = self.shape.choice(["", "", "", "restrict "])
        body = self.block(self.shape.choice([0, 1, 2])) + self.block(1)
        return (
            "int printf(const char *, ...);\nvoid free(void *), *memset(void *, int, unsigned long);\n"
            "void *memcpy(void *, const void *, unsigned long), *memmove(void *, const void *, unsigned long);\n"
            "struct node { unsigned char tag; unsigned key; struct node *next; };\n"
            "unsigned shared, ask(unsigned);\nstatic unsigned hidden;\nvoid tell(unsigned), fill(unsigned *);\n"
            "void reset(void) { hidden = 0; }\n"
            f"unsigned f(unsigned *{restrict}p, unsigned *q, struct node *s, unsigned char *bytes, int n, unsigned a) {{\n"
            f"    unsigned b = a >> 8, x = a, y = 1, local[4] = {{1, 2, 3, 4}};\n{body}    return x ^ y;\n}}\n"
        )


class SmallRust(Writer):
    """Rust over two 8-bit inputs."""

    suffix = ".rs"
    METHODS: ClassVar[dict[str, str]] = {"+": "add", "-": "sub", "*": "mul"}

    def binary(self, left: str, operator: str, right: str) -> str:
        family = self.shape.choice(["wrapping", "wrapping", "wrapping", "saturating", "checked", ""])
        if operator not in self.METHODS or not family:
            return super().binary(left, operator, right)
        operands = self.either(f"{left}, {right}", f"{right}, {left}") if operator != "-" else f"{left}, {right}"
        call = f"T::{family}_{self.METHODS[operator]}({operands})"
        if family == "checked":
            return self.either(f"{call}.unwrap_or(0)", f"(match {call} {{ Some(v) => v, None => 0 }})")
        return call

    def counted(self, counter: str, bound: str, body: str) -> str:
        i, start = counter, f"    {{ let mut {counter}: T = 0;\n"
        return self.either(
            f"    for {i} in 0..{bound} as T {{\n{body}    }}\n",
            f"{start}    while {i} < {bound} {{\n{body}    {i} += 1;\n    }} }}\n",
            f"{start}    loop {{\n    if {i} >= {bound} {{ break; }}\n{body}    {i} += 1;\n    }} }}\n",
        )

    def source(self) -> str:
        ty = self.shape.choice(["u8", "i8"])
        body = self.block(2) + self.block(1)
        return f"type T = {ty};\npub fn f(a: {ty}, b: {ty}) -> T {{\n    let (mut x, mut y): (T, T) = (a, 1);\n{body}    x ^ y\n}}\n"


class SliceRust(SmallRust):
    """Rust over slices, vectors and references."""

    def leaf(self) -> str:
        places = ["(*total)", "data[0]", "(out.len() as T)", "(data.len() as T)", "data.last().map_or(0, |v| *v)"]
        return self.shape.choice(places) if self.shape.random() < 0.2 else super().leaf()

    def range(self, counter: str) -> tuple[str, list[str]]:
        bound = self.shape.choice(["data.len()", "data.len()", "out.len()", "data.len().min(out.len())"])
        return bound, [f"({counter} as T)", f"data[{counter}]", f"data[{counter}]", f"out[{counter}]"]

    def statements(self, depth: int) -> list[Callable[[int], str]]:
        return [*super().statements(depth), self.store, self.store]

    def store(self, _: int) -> str:
        value = self.expression(1)
        stores = [f"{read} = {value};" for read in self.readable if read.startswith("out[")] * 4
        stores += [f"*total = {value};", f"{{ let v = {value}; log.push(v); }}", "y = log.pop().unwrap_or(y);"]
        stores += ["std::mem::swap(&mut x, total);", "out.swap(0, 1);", "out.fill(x);", "log.extend_from_slice(data);"]
        return f"    {self.shape.choice(stores)}\n"

    def counted(self, counter: str, bound: str, body: str) -> str:
        i, start = counter, f"    {{ let mut {counter} = 0;\n"
        ways = [
            f"    for {i} in 0..{bound} {{\n{body}    }}\n",
            f"{start}    while {i} < {bound} {{\n{body}    {i} += 1;\n    }} }}\n",
        ]
        if bound == "data.len()":
            ways.append(
                f"    for ({i}, &{i}_item) in data.iter().enumerate() {{\n{body}    }}\n".replace(
                    f"data[{i}]", f"{i}_item"
                )
            )
        return self.either(*ways)

    def source(self) -> str:
        ty = self.shape.choice(["u8", "i32", "u32"])
        body = self.block(self.shape.choice([1, 2])) + self.loop(1)
        return (
            f"type T = {ty};\n"
            f"pub fn f(data: &[{ty}], out: &mut [{ty}], log: &mut Vec<{ty}>, total: &mut {ty}, a: {ty}, b: {ty}) -> T {{\n"
            f"    let (mut x, mut y): (T, T) = (a, 1);\n{body}    x ^ y\n}}\n"
        )


KINDS: dict[str, type[Writer]] = {"c": SmallC, "memory": MemoryC, "rust": SmallRust, "slices": SliceRust}


def pair(kind: str, seed: int) -> Pair:
    writer = KINDS[kind]
    old, new = (writer(seed, style).source() for style in (0, 1))
    return Pair(f"{kind}{seed}", old, new, writer.suffix, writer.suffix, "f")
