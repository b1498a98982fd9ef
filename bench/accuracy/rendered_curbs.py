"""Curbs on rendered drives that no verifier was trained on: place and height against the truth."""

import json
from pathlib import Path

import numpy as np

from bench.harness import Record, Score, records, run

DRIVES = (
    ("left_curb_m=0.08",),
    ("curvature_per_m=0.008", "left_edge_m=3"),
    ("slope_percent=4", "right_curb_m=0.2"),
    ("curvature_per_m=-0.005", "right_edge_m=4", "light=overcast"),
)


def errors_cm(found: Record, truth: Record) -> tuple[np.ndarray, float]:
    """Sideways at each point within 20 m, and in height."""
    x, y, _ = np.array(found["poly3d"]).T
    true_x, true_y, _ = np.array(truth["poly3d"]).T
    near = (x >= true_x.min()) & (x <= 20)
    height = found["attributes"]["height"] - truth["attributes"]["height"]
    return 100 * (y - np.interp(x, true_x, true_y))[near], 100 * height


def measure(scratch: Path) -> list[Score]:
    places, heights = [], []
    for seed, settings in enumerate(DRIVES):
        folder = scratch / str(seed)
        options = [word for setting in settings for word in ("--set", setting)]
        run("synth", "-o", folder, "--seed", seed, "-n", 3, "--gray", *options)
        frames = json.loads((folder / "labels.json").read_text())
        for record, frame in zip(records(run("dem-curbs", folder)), frames):
            best = {label["attributes"]["side"]: label for label in reversed(record["labels"])}
            for truth in (label for label in frame["labels"] if label["category"] == "road curb"):
                if truth["attributes"]["side"] in best:
                    place, height = errors_cm(best[truth["attributes"]["side"]], truth)
                    places.append(np.abs(place))
                    heights.append(abs(height))
    return [
        Score("curbs found of 24", len(heights)),
        Score("median place error cm", float(np.median(np.concatenate(places))), True),
        Score("worst place error cm", float(np.concatenate(places).max()), True, 1),
        Score("median height error cm", float(np.median(heights)), True, 0.2),
    ]
