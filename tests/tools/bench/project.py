"""Work on a whole crate: one edit beside `cargo check`, and two jobs beside one."""

from pathlib import Path
from statistics import median

from . import growth
from .measure import Command, Cost, once, with_memory
from .page import Section, duration

LINES = 50_000
TYPES_IN_A_MODULE = 12
ROUNDS = 5

# The code of one type. NAME and PREVIOUS stand for it and the one before, and NUMBER for a constant.
TEMPLATE = """
/// A buffer that NAME owns.
#[derive(Clone, Debug, PartialEq)]
pub struct NAME {
    items: Vec<u32>,
    limit: usize,
    label: Option<String>,
}

impl NAME {
    pub fn new(limit: usize) -> Self {
        Self { items: Vec::new(), limit: limit.max(NUMBER), label: None }
    }

    pub fn push(&mut self, item: u32) -> Result<usize, u32> {
        if self.items.len() >= self.limit {
            return Err(item);
        }
        self.items.push(item);
        Ok(self.items.len())
    }

    pub fn weight(&self) -> u32 {
        let mut total = 0u32;
        for item in self.items.iter().filter(|item| **item > NUMBER) {
            total = total.wrapping_add(item % 16);
        }
        total
    }

    pub fn describe(&self, other: &PREVIOUS) -> String {
        match (&self.label, self.weight().checked_sub(other.weight())) {
            (Some(label), Some(gain)) => format!("{label}: {gain}"),
            (Some(label), None) => label.clone(),
            (None, _) => String::new(),
        }
    }
}
"""


def write_crate(folder: Path) -> Path:
    """Commits a crate, and gives a file from the middle of it."""
    modules = -(-LINES // (TYPES_IN_A_MODULE * TEMPLATE.count("\n")))
    (folder / "src").mkdir(parents=True)
    (folder / "Cargo.toml").write_text('[package]\nname = "large"\nedition = "2024"\n[workspace]\n')
    (folder / ".gitignore").write_text("target\nCargo.lock\n")
    (folder / "src/lib.rs").write_text("".join(f"pub mod part{module};\n" for module in range(modules)))
    for module in range(modules):
        types = [
            TEMPLATE.replace("NAME", f"Buffer{module}x{at}")
            .replace("PREVIOUS", f"crate::part{max(module - 1, 0)}::Buffer{max(module - 1, 0)}x{at}")
            .replace("NUMBER", str(module + at + 1))
            for at in range(TYPES_IN_A_MODULE)
        ]
        (folder / f"src/part{module}.rs").write_text("".join(types))
    identity = ["-c", "user.name=bench", "-c", "user.email=bench@example.com"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "--message=Start"]):
        succeeded(once(["git", *arguments], folder=folder))
    return folder / f"src/part{modules // 2}.rs"


def succeeded(cost: Cost) -> Cost:
    if cost.code != 0:
        raise SystemExit(cost.output)
    return cost


def row(work: str, other: str, costs: list[tuple[Cost, Cost]]) -> list[str]:
    ours, theirs = zip(*costs, strict=True)
    cpu, wall = ([median(getattr(cost, kind) for cost in side) for side in (ours, theirs)] for kind in ("cpu", "wall"))
    return [
        work,
        other,
        *(f"{duration(ours)} : {duration(theirs)} = {ours / theirs:.2f}" for ours, theirs in (wall, cpu)),
        " : ".join(f"{median(cost.megabytes for cost in side):.0f} MB" for side in (ours, theirs)),
    ]


def one_edit(equiv: str, cargo: str, folder: Path) -> list[str]:
    file = write_crate(folder)
    text, costs = file.read_text(), []
    check: Command = [cargo, "check", "--quiet", "--config=build.incremental=true", "--target-dir", folder / "target"]
    succeeded(once(check, folder=folder))
    for turn in range(ROUNDS):
        file.write_text(text.replace("item % 16", f"item & {('15', '(16 - 1)')[turn % 2]}", 1))
        ours = succeeded(with_memory([equiv, "diff"], folder=folder))
        costs.append((ours, succeeded(with_memory(check, folder=folder))))
    return row(f"`equiv diff`, one line of {LINES:,} changed", "An incremental `cargo check`", costs)


def needing_circuits(size: int, is_new: bool) -> str:
    """Functions whose proofs, at some milliseconds each, outweigh reading them."""
    mean = "(x & y) + ((x ^ y) >> 1)" if is_new else "((u64::from(x) + u64::from(y)) / 2) as u32"
    return "".join(growth.function(f"subject{at}", [f"y ^= {at};", f"x = {mean};"]) for at in range(size))


def two_jobs(equiv: str, title: str, family: growth.Family, scratch: Path) -> list[str]:
    count = 400
    check: Command = [equiv, "check", *growth.write_sides(family, count, scratch)]
    costs = [(with_memory([*check, "--jobs=2"]), with_memory([*check, "--jobs=1"])) for _ in range(ROUNDS)]
    return row(f"`--jobs 2`, {count} functions {title}", "`--jobs 1`", [(succeeded(two), one) for two, one in costs])


def run(equiv: str, peers: dict[str, str], scratch: Path) -> Section:
    edits = [one_edit(equiv, peers["cargo"], scratch / "crate")] if "cargo" in peers else []
    families = {"that need circuits": needing_circuits, "that need only algebra": growth.functions}
    jobs = [two_jobs(equiv, title, family, scratch) for title, family in families.items()]
    return Section([["Work", "Beside", "Elapsed time", "CPU time", "Peak memory"], *edits, *jobs])
