"""Prints figures as they come, and gathers the tables of the performance page."""
import pathlib
import re
from typing import Optional

from runs import Run

HEADINGS = {
    "errors": ["Problem, and error", "Staggered", "Semi-discrete", "Best peer",
               "The peer's time over our best"],
    "grids": ["Problem, and grid", "cweno", "Best peer", "The peer's time over ours"],
    "scaling": ["Semi-discrete method", "Ratio"],
}


def figure(value: float) -> str:
    """Two significant digits: times move by more than the third."""
    return f"{value:.0f}" if value >= 9.95 else f"{value:#.2g}"


def seconds(value: Optional[float]) -> str:
    return "" if value is None else f"{figure(value)} s"


def power_of_ten(value: float) -> str:
    digits, exponent = f"{value:e}".split("e")
    return f"{float(digits):g}e{int(exponent)}"


def grid_size(cells: int, dimensions: int) -> str:
    return f"{cells}{['', '²', '³'][dimensions - 1]}"


def show(label: str, value: float, unit: str = "") -> None:
    text = f"{value:.0f}" if value >= 1000 else f"{value:.3g}"
    print(f"  {label:<62} {text:>8} {unit}".rstrip(), flush=True)


def show_run(run: Run, label: str = "") -> None:
    error = f", error {run.error:.3e}" if run.error else ""
    rate = f", {run.rate / 1e6:.1f} million updates/s" if run.updates else ""
    print(f"  {label or run.name:<36} {run.cells:6} cells {run.seconds:8.3f} s{error}{rate}",
          flush=True)


def markdown(lines: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


class Tables:
    """Lines of Markdown tables, known by their first cells."""

    def __init__(self) -> None:
        self.lines: dict[str, list[list[str]]] = {}

    def add(self, table: str, *cells: str) -> None:
        self.lines.setdefault(table, []).append(list(cells))

    def text(self, table: str, old: str = "") -> str:
        """Lines of the `old` table that were not measured again stay as they are."""
        merged = {line.split("|")[1].strip(): line for line in old.splitlines(True)[2:]}
        merged.update({cells[0]: markdown([cells]) for cells in self.lines[table]})
        heading = HEADINGS[table]
        return markdown([heading, ["---"] * len(heading)]) + "".join(merged.values())

    def rewrite(self, page: pathlib.Path) -> None:
        text = page.read_text(encoding="utf-8")
        for table in self.lines:
            found = re.search(rf"<!-- {table} -->\n\n((?:\|.*\n)+)", text)
            if not found:
                raise ValueError(f"{page} has no table under <!-- {table} -->")
            text = text[:found.start(1)] + self.text(table, found[1]) + text[found.end(1):]
        page.write_text(text, encoding="utf-8")
