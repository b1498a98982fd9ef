"""The data on which potholes and road-surface are measured."""

import json
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bench.harness import DATA, Record, Word, records, run, score
from bench.streets import STREETS

PAIRS = DATA / "pothole-stereo/dataset"
FLATTENED = DATA / "pothole-tdisp/dataset2"
# The authors' labels cover only this part of a pair.
LABELLED_WINDOW = "170,3,1035,517"
# They leave these flattened maps out of their own scores.
EXCLUDED_BY_AUTHORS = ("06", "07", "08", "21", "22", "23")


def score_pairs() -> Record:
    text = ""
    for model in ("model1", "model2"):
        folder = PAIRS / model
        sources = ("--right", folder / "right images", "--calib", folder / "calib.txt")
        text += run("potholes", folder / "left images", *sources)
    more = ("--labels", PAIRS / "model2/label", "--window", LABELLED_WINDOW)
    return score("potholes", PAIRS / "model1/label", text, *more)


def score_flattened(excluded: Iterable[str] = ()) -> Record:
    maps = [path for path in sorted(FLATTENED.glob("disp_tg/*")) if path.stem not in excluded]
    text = run("potholes", "--flattened", *maps)
    return score("potholes", FLATTENED / "label", text, "--only-paired")


def labels(frame: Record, category: str) -> list[Record]:
    return [label for label in frame["labels"] if label["category"] == category]


def count_false_alarms(scratch: Path) -> dict[str, int]:
    """On KITTI's streets, which have none of these things."""
    frames = []
    for street in STREETS:
        pairs = run("disparity", street.path, "-o", scratch / street.key, "--map-format", "pfm")
        frames += records(run("road-surface", stdin=run("potholes", stdin=pairs)))
    categories = ("pothole", "speed bump", "lane groove")
    counts = {name: sum(len(labels(frame, name)) for frame in frames) for name in categories}
    return {"frames": len(frames), **counts}


def centre(label: Record) -> np.ndarray:
    points = np.array(label["poly3d"])[:, :2]
    return (points.min(axis=0) + points.max(axis=0)) / 2


def approach(
    command: str, category: str, folder: Path, *options: Word, **street: float
) -> tuple[dict[int, Record], int]:
    """Renders a drive towards one thing. Returns its detections' attributes by its distance in
    whole metres, and the number of false detections."""
    settings = [word for key in street for word in ("--set", f"street.{key}={street[key]}")]
    run("synth", "-o", folder, "--gray", *options, *settings)
    truth = json.loads((folder / "labels.json").read_text())
    first = centre(labels(truth[0], category)[0])
    first[0] = street.get("bump_at_m", first[0])  # its label lacks the hidden far side
    found, false = {}, 0
    for index, frame in enumerate(records(run(command, folder))):
        place = first - (index * street["speed_m_s"] / 10, 0)
        for label in labels(frame, category):
            offset = abs(centre(label) - place)
            if offset[0] < 0.5 and (offset[1] < 0.5 or category == "speed bump"):
                found[round(place[0])] = label["attributes"]
            else:
                false += 1
    return found, false
