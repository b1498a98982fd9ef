"""The real streets on which curbs and barriers are labelled, grouped by place."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bench.harness import DATA, ROOT, Record, Word, run

MIN_ROW = 220


@dataclass(frozen=True)
class Street:
    key: str
    folder: str
    own_labels: str = ""  # the data set's, where annotations/ has none
    has_barriers: bool = True

    @property
    def path(self) -> Path:
        return DATA / self.folder

    @property
    def labels(self) -> Path:
        if self.own_labels:
            return self.path / self.own_labels
        return ROOT / "annotations" / self.folder / "boundaries.model-labelled.json"

    @property
    def inputs(self) -> list[Path]:
        """The object benchmark has right images for the labelled frames only."""
        if self.key == "object":
            return [self.path / "image_2" / frame["name"] for frame in self.frames()]
        return [self.path]

    def frames(self) -> list[Record]:
        return json.loads(self.labels.read_text())


STREETS = (
    Street("road", "kitti-road/training"),
    Street("06", "kitti-odometry/sequences/06"),
    Street("01", "kitti-odometry/sequences/01"),
    Street("raw", "kitti-raw/2011_09_26/2011_09_26_drive_0013_sync"),
    Street("2015", "kitti2015/training", "curbs.json", has_barriers=False),
)

# Labelled more roughly, and used for training only.
TRAINING_STREETS = (Street("object", "kitti-object/training"),)


def single_frames(*numbers: int) -> list[tuple[str, int, int]]:
    return [("object", number, number) for number in numbers]


# Frames of one place look alike, whichever data set they are in, so they stay together.
# A member is a street's key or a frame's prefix, and the first and last number.
PLACES = {
    "walled street": [("um", 0, 3), ("umm", 3, 4), *single_frames(45, 129, 210, 232, 5417)],
    "fast road": [("umm", 10, 12)],
    "suburb": [("06", 0, 99)],
    "town": [
        ("uu", 0, 99),
        ("2015", 0, 6),
        *single_frames(19, 20, 31, 53, 107, 116, 140, 183, 194, 262, 269),
    ],
    "tram line": [("um", 54, 57), ("umm", 18, 18), ("umm", 75, 75)],
    "park road": [("um", 6, 8), ("um", 76, 76), ("umm", 6, 8), ("raw", 0, 999)],
    "railed median": [("um", 10, 22), ("2015", 22, 33)],
    "bridge": [("um", 79, 83), ("umm", 61, 69)],
    "slip roads": [("um", 93, 94), ("umm", 91, 93), ("01", 0, 99)],
    "junctions": [("2015", 13, 17), ("2015", 43, 51)],
    "country": [("2015", 54, 199), *single_frames(276)],
    "shrubs": single_frames(119, 217, 227, 5395, 6242, 7264),
}
# Not looked at while the detectors' settings were chosen.
HELD_OUT = ("walled street", "fast road", "suburb", "town", "tram line")


def place_of(street: Street, name: str) -> str:
    words = Path(name).stem.split("_")
    key, number = (words[0], words[1]) if street.key == "road" else (street.key, words[0])
    for place, members in PLACES.items():
        if any(key == prefix and first <= int(number) <= last for prefix, first, last in members):
            return place
    raise ValueError(f"{street.folder}: {name} belongs to no place")


def labelled_frames(found: list[Record]) -> list[tuple[Record, Record]]:
    """Each record of a labelled frame, with its labels."""
    return [
        (record, frame)
        for street in STREETS
        for frame in street.frames()
        for record in found
        if record["name"] == frame["name"] and street.folder in record["url"]
    ]


def pooled_score(command: str, found: list[Record], scratch: Path, *options: Word) -> Record:
    """By the line rule, over those of the records that have labels, whatever their street."""
    pairs = labelled_frames(found)
    labels = scratch / "pooled-labels.json"
    labels.write_text(
        json.dumps([{**frame, "name": f"{i}.png"} for i, (_, frame) in enumerate(pairs)])
    )
    lines = (
        json.dumps({"name": f"{i}.png", "size": record["size"], "labels": record["labels"]}) + "\n"
        for i, (record, _) in enumerate(pairs)
    )
    kind = command.removeprefix("dem-")
    arguments: list[Word] = ["--format", "json", "--min-row", MIN_ROW, "--labels", labels]
    return json.loads(run("metrics", kind, *arguments, *options, stdin="".join(lines)))


def samples_of(label: Record) -> np.ndarray:
    vertices = label["poly2d"][0]["vertices"]
    return np.vstack([np.linspace(a, b, 50) for a, b in zip(vertices, vertices[1:])])


def height_errors_cm(found: list[Record]) -> list[float]:
    """For each curb with a laser height, that of the detection that covers most of it, less it."""
    errors = []
    for record, frame in labelled_frames(found):
        curbs = [label for label in record["labels"] if label["category"] == "road curb"]
        for truth in frame["labels"]:
            if "height" not in truth["attributes"] or not curbs:
                continue
            gaps = (
                np.linalg.norm(samples_of(truth)[:, None] - samples_of(c), axis=2) for c in curbs
            )
            cover = [np.mean(gap.min(1) < 15) for gap in gaps]
            if max(cover) > 1 / 3:
                height = curbs[int(np.argmax(cover))]["attributes"]["height"]
                errors.append(100 * (height - truth["attributes"]["height"]))
    return errors
