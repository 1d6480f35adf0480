"""Puts tables between the marks of a Markdown page, and draws the plots that go with them."""

import itertools
import re
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Section:
    """A table, whose first row is its head, and for each plot the times in which each tool decides its cases."""

    rows: list[list[str]]
    plots: dict[str, dict[str, list[float]]] = field(default_factory=dict)

    def table(self) -> str:
        lines = [f"| {' | '.join(row)} |" for row in self.rows]
        return "\n".join([lines[0], "|---" * len(self.rows[0]) + "|", *lines[1:]])


def duration(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 1 else f"{seconds * 1000:.{0 if seconds >= 0.01 else 1}f} ms"


def write(page: Path, name: str, section: Section) -> None:
    marked = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, count = marked.subn(lambda marks: f"{marks[1]}{section.table()}\n{marks[2]}", page.read_text())
    if count != 1:
        raise SystemExit(f"{page} needs one pair of marks, <!-- {name} --> and <!-- end -->")
    page.write_text(text)
    if section.plots:
        draw(page.with_name(f"{page.stem}-{name}.svg"), section.plots)


def draw(path: Path, plots: dict[str, dict[str, list[float]]]) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "equiv"})
    figure = Figure(figsize=(5.5 * len(plots), 3.4), layout="constrained")
    for axes, (title, tools) in zip(figure.subplots(1, len(plots), squeeze=False)[0], plots.items(), strict=True):
        for tool, times in tools.items():
            axes.plot(list(itertools.accumulate(sorted(times))), range(1, len(times) + 1), label=tool)
        axes.set(title=title, xscale="log", xlabel="CPU seconds in all, quickest cases first", ylabel="Cases decided")
        axes.legend()
    figure.savefig(path, metadata={"Date": None, "Creator": None})
