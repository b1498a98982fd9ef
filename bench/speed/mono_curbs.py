"""Time a frame, and accuracy on rendered approaches whose seeds were not used in tuning.

A curb is right within a tenth of its distance; `metrics positions --protocol panev` allows 2 m,
which would pass a painted line before it.
"""

import json
from pathlib import Path

import numpy as np

from bench import fisheye_sets as sets
from bench.harness import Word, print_table, records, run

SEEDS = range(9101, 9121)
FRAMES = 25
RIGHT_WITHIN = 0.1
MEASURES = ("distance", "height", "angle", "depth")


def accuracy(drives: list[Path], *options: Word) -> list[float]:
    """F1, and the mean errors of the curbs that are right."""
    pairs, labelled = [], 0
    for drive in drives:
        frames = json.loads((drive / "labels.json").read_text())
        labelled += len(frames)
        for frame, record in zip(frames, records(run("mono-curbs", *options, drive))):
            true = next(c["attributes"] for c in frame["labels"] if "distance" in c["attributes"])
            for found in (label["attributes"] for label in record["labels"]):
                pairs.append(
                    [[shape.get(key, np.nan) for key in MEASURES] for shape in (found, true)]
                )
    measured, truth = np.array(pairs).transpose(1, 0, 2)
    errors = abs(measured - truth)
    errors[:, 0] /= truth[:, 0]
    right = errors[errors[:, 0] < RIGHT_WITHIN]
    return [2 * len(right) / (len(pairs) + labelled), *np.nanmean(right, 0) * [100, 100, 1, 100]]


def report_on(drives: list[Path]) -> None:
    times = [sets.frame_times_ms("mono-curbs", drive) for drive in drives[:4]]
    row = ("synthetic", max(median for median, _ in times), max(slowest for _, slowest in times))
    print_table(("1920x1080, one thread", "median ms", "slowest ms"), [row])
    rows = []
    for name, trees in (("default", "true"), ("SVM alone", "false")):
        f1, *errors = accuracy(drives, "--set", f"mono-curbs.trees={trees}")
        rows.append((name, f"{f1:.3f}", *errors))
    print_table(("synthetic", "F1", "distance %", "height cm", "angle deg", "depth cm"), rows)


def report(scratch: Path) -> None:
    report_on([sets.render(scratch / str(seed), "approach", FRAMES, seed) for seed in SEEDS])
