"""The built-in detector on the drives that it was not trained on."""

import shutil
from pathlib import Path

from bench.harness import DATA, Score, run, score

HELD_OUT = ("drive_0022", "drive_0039", "drive_0096")


def measure(scratch: Path) -> list[Score]:
    root = DATA / "kitti-object-half"
    rows = [line.split() for line in (root / "frames.tsv").read_text().splitlines()]
    frames = [row[0] for row in rows if any(drive in row[1] for drive in HELD_OUT)]
    for frame in frames:
        shutil.copy(root / f"training/label_2/{frame}.txt", scratch)
    images = [root / f"training/image_2/{frame}.jpg" for frame in frames]
    found = run("objects", "--min-score", 0.05, *images)
    scores = []
    for overlap in (0.5, 0.7):
        cars = score("kitti", scratch, found, "--scale", 2, "--overlap", overlap)["car"]
        scores += [
            Score(f"car {kind} at {overlap}", cars[kind]["moderate"]["r40"])
            for kind in ("2d", "aos")
        ]
    return scores
