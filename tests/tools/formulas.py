"""Seeded random SMT-LIB scripts in every logic that the solver speaks."""

import random
import re
from collections.abc import Callable
from dataclasses import dataclass

SORTS = {
    "B": "Bool",
    "I": "Int",
    "R": "Real",
    "U": "U",
    "E": "E",
    "L": "L",
    "K": "K",
    "V": "(_ BitVec 4)",
    "W": "(_ BitVec 8)",
    "F": "(_ FloatingPoint 8 24)",
    "M": "RoundingMode",
    "A": "(Array U E)",
    "X": "(Array Int Int)",
    "N": "(Array Int (Array Int Int))",
    "Y": "(Array (_ BitVec 4) (_ BitVec 8))",
    "Z": "(Array Bool K)",
}


@dataclass(frozen=True)
class Theory:
    """Sorts, declarations, and productions `S template`, where `$T` in a template is a term of sort T."""

    sorts: str
    declarations: str
    productions: list[str]


def each(template: str, names: str) -> list[str]:
    return [template.replace("@", name) for name in names.split()]


CORE = Theory("B", "", ["B (not $B)", *each("B (@ $B $B)", "and or xor =>"), "B (or $B $B $B)"])
FUNCTIONS = Theory(
    "U",
    "(declare-sort U 0)(declare-fun f (U) U)(declare-fun g (U U) U)(declare-fun h (U Bool U) U)"
    "(declare-fun p (U) Bool)",
    ["U (f $U)", "U (g $U $U)", "U (h $U $B $U)", "B (p $U)", "B (distinct $U $U $U)"],
)
INTEGERS = Theory(
    "I",
    "",
    [
        *each("B (@ $I $I)", "< <="),
        *each("I (@ $I $I)", "+ -"),
        *each("I (@ $I $+)", "div mod"),
        *["I (* $i $I)", "I (+ (* $i $I) (* $i $I) $i)", "I (abs $I)", "I $i", "B (<= $i $I $i)"],
    ],
)
REALS = Theory(
    "R", "", [*each("B (@ $R $R)", "< <="), *each("R (@ $R $R)", "+ -"), "R (* $r $R)", "R (+ $R $r)", "R $r"]
)
MIXED = Theory("", "", ["R (to_real $I)", "I (to_int $R)", "B (is_int $R)"])
INTEGER_FUNCTIONS = Theory(
    "", "(declare-fun fi (Int) Int)(declare-fun pi2 (Int Int) Bool)", ["I (fi $I)", "I (fi $I)", "B (pi2 $I $I)"]
)
REAL_FUNCTIONS = Theory("", "(declare-fun fr (Real) Real)", ["R (fr $R)", "R (fr $R)"])
INTEGER_PRODUCTS = Theory("", "", each("I (@ $I $I)", "* * div mod"))
REAL_PRODUCTS = Theory("", "", each("R (@ $R $R)", "* * /"))
ARRAYS = Theory(
    "EA", "(declare-sort E 0)(declare-fun fa ((Array U E)) U)", ["E (select $A $U)", "A (store $A $U $E)", "U (fa $A)"]
)
INTEGER_ARRAYS = Theory("X", "", ["I (select $X $I)", "I (select $X $I)", "X (store $X $I $I)"])
NESTED_ARRAYS = Theory("N", "", ["X (select $N $I)", "N (store $N $I $X)", "X ((as const (Array Int Int)) $n)"])
DATATYPES = Theory(
    "LKZ",
    "(declare-datatypes ((L 0) (K 0)) (((none) (more (first Int) (rest L)) (mark (key K) (flag Bool))) ((k0) (k1))))"
    "(declare-fun fl (L) K)",
    [
        *["L none", "L (more $I $L)", "L (mark $K $B)", "L (rest $L)", "I (first $L)", "K (key $L)", "B (flag $L)"],
        *["K k0", "K k1", "K (fl $L)", "K (select $Z $B)", "Z (store $Z $B $K)", "B (distinct $K $K)"],
        *each("B ((_ is @) $L)", "none more mark"),
    ],
)
BIT_VECTORS = Theory(
    "VW",
    "",
    [
        *each("W (@ $W $W)", "bvadd bvsub bvmul bvand bvor bvxor bvnand bvnor bvxnor bvshl bvlshr bvashr"),
        *each("V (@ $V $V)", "bvadd bvmul bvudiv bvurem bvsdiv bvsrem bvsmod"),
        *each("B (@ $W $W)", "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge"),
        *each("B (@ $V $V)", "bvuaddo bvsaddo bvusubo bvssubo bvumulo bvsmulo bvsdivo"),
        *each("W ((_ @ 4) $V)", "zero_extend sign_extend"),
        *each("W ((_ @ 3) $W)", "rotate_left rotate_right"),
        *["W (bvnot $W)", "W (bvneg $W)", "W (concat $V $V)", "V ((_ extract 5 2) $W)", "W $w", "V $v"],
        *["V ((_ repeat 4) (bvcomp $W $W))", "B (bvnego $V)"],
    ],
)
MEMORY = Theory(
    "Y",
    "(declare-fun fw ((_ BitVec 8)) (_ BitVec 4))",
    ["W (select $Y $V)", "W (select $Y $V)", "Y (store $Y $V $W)", "Y (store $Y $V $W)", "V (fw $W)"],
)
CONVERSIONS = Theory("", "", ["I (ubv_to_int $V)", "V ((_ int_to_bv 4) $I)"])
FLOATS = Theory(
    "FM",
    "",
    [
        *each("F (fp.@ $M $F $F)", "add sub mul"),
        *each("F (fp.@ $F $F)", "min max"),
        *each("F (fp.@ $F)", "abs neg"),
        *each("B (fp.@ $F $F)", "eq lt leq gt geq"),
        *each("B (fp.is@ $F)", "Normal Subnormal Zero Infinite NaN Negative Positive"),
        *each("F (_ @ 8 24)", "+oo -zero +zero NaN"),
        *each("M @", "RNE RNA RTP RTN RTZ"),
        *each("F ((_ @ 8 24) $M $W)", "to_fp to_fp_unsigned"),
        *each("W ((_ fp.to_@ 8) $M $F)", "ubv sbv"),
        *["F (fp.roundToIntegral $M $F)", "F ((_ to_fp 8 24) RNE $r)"],
    ],
)
QUANTIFIERS = Theory("", "", ["B $Q", "B $Q"])
ARRAY_PROPERTIES = Theory(
    "",
    "",
    [
        *each("B (forall ((i Int)) (=> (<= $I i $I) (@ (select $X i) (select $X i))))", "= <"),
        "B (forall ((i Int)) (=> (distinct i $I) (<= (select $X i) $I)))",
        "B (forall ((i Int) (j Int)) (=> (<= $I i j $I) (<= (select $X i) (select $X j))))",
        "B (forall ((i Int) (j Int)) (=> (and (< $I i) (< i j) (< j $I)) (distinct (select X0 i) (select X0 j))))",
    ],
)

LOGICS = {
    "QF_UF": [FUNCTIONS],
    "QF_LRA": [REALS],
    "QF_LIA": [INTEGERS],
    "QF_LIRA": [INTEGERS, REALS, MIXED],
    "QF_UFLIA": [INTEGERS, INTEGER_FUNCTIONS],
    "QF_UFLRA": [REALS, REAL_FUNCTIONS],
    "QF_NIA": [INTEGERS, INTEGER_PRODUCTS],
    "QF_UFNRA": [REALS, REAL_FUNCTIONS, REAL_PRODUCTS],
    "QF_AUF": [FUNCTIONS, ARRAYS],
    "QF_AUFLIA": [INTEGERS, INTEGER_FUNCTIONS, INTEGER_ARRAYS, NESTED_ARRAYS],
    "QF_UFDTLIA": [INTEGERS, DATATYPES],
    "QF_BV": [BIT_VECTORS],
    "QF_AUFBV": [BIT_VECTORS, MEMORY],
    "QF_BVLIA": [BIT_VECTORS, INTEGERS, CONVERSIONS],
    "QF_BVFP": [Theory("W", "", ["W $w"]), FLOATS],
    "UF": [FUNCTIONS, QUANTIFIERS],
    "AUF": [FUNCTIONS, ARRAYS, QUANTIFIERS],
    "UFLIA": [INTEGERS, INTEGER_FUNCTIONS, QUANTIFIERS],
    "ALIA": [INTEGERS, INTEGER_ARRAYS, ARRAY_PROPERTIES],
}


def signed(text: str) -> str:
    return f"(- {text[1:]})" if text.startswith("-") else text


class Generator:
    def __init__(self, logic: str, seed: int) -> None:
        self.random = rng = random.Random(f"{logic} {seed}")
        self.theories = [CORE, *LOGICS[logic]]
        self.sorts = "".join(theory.sorts for theory in self.theories)
        productions = [production for theory in self.theories for production in theory.productions]
        productions += [f"{sort} (ite $B ${sort} ${sort})" for sort in self.sorts]
        # Leaving some out concentrates each script on a few operators.
        productions = [production for production in productions if rng.random() < 0.7]
        productions += [f"B (= ${sort} ${sort})" for sort in self.sorts + self.sorts[1:]]
        self.templates = {sort: [rule[2:] for rule in productions if rule[0] == sort] for sort in self.sorts}
        self.variables = {sort: [f"{sort}{n}" for n in range(rng.randint(1, 4))] for sort in self.sorts}
        self.pool = {sort: list(names) for sort, names in self.variables.items()}
        self.bound: list[tuple[str, str]] = []
        size = rng.choice([2, 5, 30])
        self.literals: dict[str, Callable[[], str]] = {
            "i": lambda: signed(str(rng.randint(-size, size))),
            "n": lambda: str(rng.randint(0, 2)),
            "+": lambda: str(rng.randint(1, size)),
            "r": lambda: signed(f"{rng.randint(-size, size) / 2:.1f}"),
            "v": lambda: f"#x{rng.randrange(16):x}",
            "w": lambda: f"#x{rng.choice([0, 1, 127, 128, 255, rng.randrange(256)]):02x}",
        }

    def term(self, sort: str, depth: int) -> str:
        if sort in self.literals:
            return self.literals[sort]()
        if sort == "Q":
            return self.quantifier()
        if depth > 0 and self.templates[sort] and (sort == "B" or self.random.random() < 0.6):
            return re.sub(
                r"\$(.)", lambda hole: self.term(hole[1], depth - 1), self.random.choice(self.templates[sort])
            )
        bound = [name for name, other in self.bound if other == sort]
        return self.random.choice(bound if bound and self.random.random() < 0.6 else self.pool[sort])

    def quantifier(self) -> str:
        if len(self.bound) == 3:
            return self.term("B", 0)
        name, sort = f"q{len(self.bound)}", self.sorts[1]
        self.bound.append((name, sort))
        body = self.term("B", 3)
        self.bound.pop()
        return f"({self.random.choice(['forall', 'exists'])} (({name} {SORTS[sort]})) {body})"

    def script(self) -> str:
        lines = ["(set-logic ALL)", *(theory.declarations for theory in self.theories if theory.declarations)]
        lines += [f"(declare-const {name} {SORTS[sort]})" for sort in self.sorts for name in self.variables[sort]]
        for number in range(self.random.randint(0, 12)):
            sort = self.random.choice(self.sorts)
            lines.append(f"(define-fun t{number} () {SORTS[sort]} {self.term(sort, 2)})")
            self.pool[sort].append(f"t{number}")
        width = self.random.randint(1, 3)
        for _ in range(self.random.randint(2, 7 * width**2)):
            literals = [self.term("B", self.random.randint(1, 3)) for _ in range(width)]
            literals = [f"(not {literal})" if self.random.random() < 0.5 else literal for literal in literals]
            lines.append(f"(assert (or false {' '.join(literals)}))")
        return "\n".join([*lines, "(check-sat)\n"])
