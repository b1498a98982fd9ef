"""Runs the commands for the tables, each job once, and turns their scores into rows."""

import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Optional

from bench.harness import BIN, ROOT, Record, Word
from scripts.paper_tables.datasets import Dataset
from scripts.paper_tables.tables import Row, Table

ANNOTATIONS = ROOT / "annotations"
# Far from the seeds that models were trained on and settings tuned with.
FIRST_SEED = 770001
COUNTS = ("labels", "false")


class Unavailable(Exception):
    """Says what a row would need."""


class Failure(Exception):
    """A command failed."""


def figure(scores: Record, *key: str) -> str:
    """A score with its interval, unless every resample gave the same, which says nothing."""
    value: Any = scores
    interval = scores["intervals"]
    for level in key:
        value, interval = ((side or {}).get(level) for side in (value, interval))
    if value is None:
        return "-"
    if interval and interval[0] < interval[1]:
        return f"{value:.1f} ({interval[0]:.1f}, {interval[1]:.1f})"
    return str(value) if key[-1] in COUNTS else f"{value:.1f}"


@dataclass
class Entry:
    """Our row of a table, while it is being measured."""

    table: Table
    name: str
    by: str
    data: str
    remark: str

    def put(self, frames: object, cells: Sequence[str]) -> None:
        self.table.rows.append(Row(self.name, self.by, self.data, str(frames), cells, self.remark))

    def put_scores(self, scores: Record, *keys: str) -> None:
        self.put(scores["frames"], [figure(scores, key) for key in keys])


class Lab:
    def __init__(self, datasets: dict[str, Dataset], scratch: Path, synthetic_frames: int) -> None:
        self.datasets, self.scratch, self.synthetic_frames = datasets, scratch, synthetic_frames
        self.outputs: dict[tuple[str, ...], Path] = {}
        self.failures = 0

    @contextmanager
    def row(self, table: Table, name: str, by: str, data: str, remark: str = "") -> Iterator[Entry]:
        """If the measuring inside cannot be done, the row says why."""
        entry = Entry(table, name, by, data, remark)
        try:
            yield entry
        except (Unavailable, Failure) as reason:
            self.failures += isinstance(reason, Failure)
            entry.remark = str(reason)
            entry.put("", ())

    def find(self, name: str, *patterns: str) -> Path:
        """A data set's folder, or the first path in it that one of the patterns fits."""
        dataset = self.datasets[name]
        if dataset.folder and not patterns:
            return dataset.folder
        for pattern in patterns:
            for path in sorted(dataset.folder.glob(pattern) if dataset.folder else ()):
                return path
        lacking = f"no {patterns[0]} here" if dataset.folder else "no data here"
        raise Unavailable(f"{lacking}: {dataset.advice}")

    def run(self, command: str, *arguments: Word, records: Optional[Path] = None) -> Path:
        """The file that holds what the command printed."""
        line = (str(BIN / command), *map(str, arguments))
        job = (*line, str(records))
        if job in self.outputs:
            return self.outputs[job]
        if sys.stderr.isatty() and command != "metrics":
            print(f"reproduce: running {command}", file=sys.stderr)
        output = self.scratch / f"{len(self.outputs)}.json"
        with output.open("w") as printed, open(records or "/dev/null") as fed:
            try:
                done = subprocess.run(line, stdin=fed, stdout=printed, stderr=subprocess.PIPE)
            except OSError as error:
                raise Failure(f"{command} could not be run: {error.strerror}") from error
        if done.returncode != 0:
            said = done.stderr.decode(errors="replace").strip()
            print(said, file=sys.stderr)
            raise Failure(f"{command} failed with status {done.returncode}; see standard error")
        self.outputs[job] = output
        return output

    def score(
        self, kind: str, labels: Sequence[Path], results: Sequence[Path], *options: Word
    ) -> Record:
        """Over the labelled frames that are here, which may be only a part of a data set."""
        truth = (f"--labels={path}" for path in labels)
        line = (kind, "--format=json", "--only-paired", *truth, *options, *results)
        return json.loads(self.run("metrics", *line).read_text())

    def render(self, name: str, number: int, *options: Word) -> Path:
        if not self.synthetic_frames:
            raise Unavailable("nothing was rendered, with --synthetic 0")
        folder, seed = self.scratch / f"{name}-{number}", FIRST_SEED + number
        self.run("synth", "-o", folder, "-n", self.synthetic_frames, "--seed", seed, *options)
        return folder


def network(recipe: str, name: str) -> tuple[Word, ...]:
    """The options that pick a shipped network."""
    path = ROOT / "models" / name
    if not path.exists():
        raise Unavailable(f"there is no models/{name}; scripts/train {recipe} makes one")
    return ("--model", path)


def labelled_images(labels: Path, folder: Path) -> list[Path]:
    """Those in the folder that a label file is about, whatever their extension."""
    stems = {Path(frame["name"]).stem for frame in json.loads(labels.read_text())}
    images = sorted(path for path in folder.iterdir() if path.stem in stems)
    if not images:
        raise Unavailable(f"none of the frames of {labels.name} is in {folder.name}")
    return images
