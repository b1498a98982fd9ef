"""What the accuracy and speed runs share: the commands, the data, and tables."""

import importlib
import json
import os
import pkgutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any, Union

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("WAYSIDE_BIN", ROOT / "build/bin"))
DATA = Path(os.environ.get("WAYSIDE_DATA", ROOT.parent / "shared/data"))

Word = Union[str, Path, int, float]
Record = dict[str, Any]


@dataclass(frozen=True)
class Score:
    """A figure that `make regress` guards. It may worsen by `slack` before the run fails."""

    name: str
    value: float
    lower_is_better: bool = False
    slack: float = 0.5


def run(command: str, *arguments: Word, stdin: str = "") -> str:
    """Runs one of our commands, which must succeed, and returns what it printed."""
    line = [str(BIN / command), *map(str, arguments)]
    done = subprocess.run(line, input=stdin, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{' '.join(line)} exited with {done.returncode}:\n{done.stderr}")
    return done.stdout


def records(text: str) -> list[Record]:
    return [json.loads(line) for line in text.splitlines()]


def score(kind: str, labels: Path, detections: str, *options: Word) -> Record:
    """What `metrics` makes of some records."""
    return json.loads(
        run("metrics", kind, "--format", "json", "--labels", labels, *options, stdin=detections)
    )


def stage_ms(text: str, *stages: str) -> float:
    """The median time of these stages together, over records made with --timing."""
    return statistics.median(sum(r["timing"][stage] for stage in stages) for r in records(text))


def peak_memory_mb(command: str, *arguments: Word) -> float:
    """A command's peak resident size. GNU time forks it, so Python's own size is not inherited."""
    with tempfile.NamedTemporaryFile("r") as report:
        line = ["time", "-f", "%M", "-o", report.name, str(BIN / command), *map(str, arguments)]
        subprocess.run(line, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
        return int(report.read()) / 1024


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """In Markdown, aligned for the terminal too."""
    cells = [[f"{c:.2f}" if isinstance(c, float) else str(c) for c in r] for r in (header, *rows)]
    widths = [max(3, *map(len, column)) for column in zip(*cells)]
    cells.insert(1, ["-" * width for width in widths])
    for row in cells:
        print("| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths)) + " |")
    print(flush=True)


def modules(package: str, only: Sequence[str]) -> Iterator[tuple[str, ModuleType]]:
    """The modules of bench/PACKAGE that are named in `only`, or all of them."""
    found = pkgutil.iter_modules([str(ROOT / "bench" / package)])
    names = [module.name for module in found if not module.name.startswith("_")]
    for name in only or names:
        if name not in names:
            sys.exit(f"bench/{package} has no '{name}'; it has {', '.join(names)}")
        yield name, importlib.import_module(f"bench.{package}.{name}")
