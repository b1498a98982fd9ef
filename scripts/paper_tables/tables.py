"""A paper's table with our rows in it, as Markdown or LaTeX."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

PAPERS_DATA = "paper's data"
PART_OF_PAPERS_DATA = "part of the paper's data"
OTHER_DATA = "other real data"
SYNTHETIC = "synthetic"
INTERVALS = "In brackets, 95% bootstrap intervals, which a perfect score does not have."
TEXT_COLUMNS = 3


@dataclass(frozen=True)
class Row:
    name: str
    by: str
    data: str
    frames: str = ""
    cells: Sequence[str] = ()
    remark: str = ""  # how far the figures can be trusted, or why there are none


@dataclass
class Table:
    title: str
    columns: Sequence[str]
    note: str
    rows: list[Row] = field(default_factory=list)

    def add_paper(self, name: str, frames: object, *figures: object) -> None:
        self.rows.append(Row(name, "paper", PAPERS_DATA, str(frames), list(map(str, figures))))

    def add_unpublished(self, name: str) -> None:
        self.rows.append(Row(name, "wayside", PAPERS_DATA, remark="the data was never published"))

    def grid(self) -> tuple[list[list[str]], list[str]]:
        """The header and rows, and the remarks to which their last column refers by letter."""
        remarks = list(dict.fromkeys(row.remark for row in self.rows if row.remark))
        letters = {remark: chr(ord("a") + index) for index, remark in enumerate(remarks)}
        lines = [["", "by", "data", "frames", *self.columns, "note"]]
        for row in self.rows:
            cells = row.cells or ["-"] * len(self.columns)
            letter = letters.get(row.remark, "")
            lines.append([row.name, row.by, row.data, row.frames, *cells, letter])
        return lines, [f"({letters[remark]}) {remark}." for remark in remarks]


def markdown(table: Table) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"[\\|*<>\[\]]", r"\\\g<0>", text)

    lines, remarks = table.grid()
    lines = [list(map(escaped, line)) for line in lines]
    widths = [max(4, *map(len, column)) for column in zip(*lines)]
    lines.insert(1, ["-" * (n - 1) + "-:"[i >= TEXT_COLUMNS] for i, n in enumerate(widths)])
    rows = ("| " + " | ".join(map(str.ljust, line, widths)) + " |\n" for line in lines)
    notes = "".join(f"- {escaped(remark)}\n" for remark in remarks)
    return f"## {table.title}\n\n{escaped(table.note)} {INTERVALS}\n\n{''.join(rows)}\n{notes}"


def latex(table: Table) -> str:
    """Needs graphicx, to shrink a wide table to the page."""
    spelt = {"\\": "backslash", "^": "asciicircum", "~": "asciitilde", "<": "less", ">": "greater"}

    def escaped(text: str) -> str:
        return re.sub(
            r"[\\^~<>{}$&#_%]",
            lambda found: f"\\text{spelt[found[0]]}{{}}" if found[0] in spelt else "\\" + found[0],
            text,
        )

    (header, *lines), remarks = table.grid()
    rows = [" & ".join(map(escaped, line)) + r" \\" for line in (header, *lines)]
    return "\n".join(
        (
            r"\begin{table}[htbp]",
            f"\\caption{{{escaped(table.title)}}}",
            r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
            f"\\begin{{tabular}}{{{('l' * TEXT_COLUMNS).ljust(len(header), 'r')}}}",
            r"\hline",
            rows[0],
            r"\hline",
            *rows[1:],
            r"\hline",
            r"\end{tabular}}",
            r"\par\smallskip\footnotesize\raggedright",
            *map(escaped, (table.note, INTERVALS, *remarks)),
            "\\end{table}\n",
        )
    )


FORMATS: dict[str, Callable[[Table], str]] = {"markdown": markdown, "latex": latex}
