"""Guindel et al. 2019: road users with their viewpoints, and their places from stereo."""

from collections.abc import Iterator
from pathlib import Path

from bench.harness import Record, Word
from scripts.paper_tables.lab import Entry, Lab, figure, network
from scripts.paper_tables.tables import PAPERS_DATA, PART_OF_PAPERS_DATA, Table

CLASSES = ("car", "pedestrian", "cyclist", "van", "truck")
LEVELS = ("easy", "moderate", "hard")
TRAINING_FRAMES = 7481
FEW_OBJECTS = 40
NOTE = (
    "At 11 recall points. The paper validates on its own part of the training set. With 40 objects "
    "or fewer the rule cannot reach 100, so their number is given."
)

# For the best of its three scales, 650 px; by difficulty, then by class.
IN_THE_IMAGE = {
    ("AP", "2d"): (
        (90.14, 85.57, 74.32, 40.08, 10.75),
        (84.49, 70.39, 55.28, 34.78, 12.30),
        (67.11, 66.34, 54.23, 35.58, 9.17),
    ),
    ("AOS", "aos"): (
        (88.75, 78.76, 57.19, 39.66, 10.62),
        (82.92, 64.28, 42.42, 32.76, 10.35),
        (65.53, 60.24, 41.78, 33.60, 7.19),
    ),
}
FROM_ABOVE = {
    0.2: (
        (77.67, 38.55, 32.72, 25.55, 18.68),
        (66.49, 31.71, 22.22, 21.09, 12.73),
        (49.88, 31.42, 22.02, 15.38, 11.16),
    ),
    0.4: (
        (70.64, 12.64, 8.35, 22.16, 8.68),
        (53.23, 12.95, 5.19, 18.84, 8.18),
        (38.18, 9.17, 5.17, 13.77, 4.55),
    ),
}
HELD_OUT_DRIVES = [f"2011_09_26_drive_{number:04d}" for number in (22, 39, 96)]
HELD_OUT = "only the drives that the shipped network was not trained on"
NETWORK = "the shipped network's training frames, about 200, are among these"
TRUE_BOXES = "given the true 2D boxes, classes and viewpoints, so this measures the placing alone"


def stereo_frames(lab: Lab) -> list[Path]:
    """The left images that have a right one."""
    root = lab.find("kitti-object", "training")
    stems = {path.stem for path in (root / "image_3").iterdir()}
    return [path for path in sorted((root / "image_2").iterdir()) if path.stem in stems]


def as_inputs(frames: list[Path]) -> list[Path]:
    """The whole data set goes by its folder, to keep the command line short."""
    return [frames[0].parent.parent] if len(frames) == TRAINING_FRAMES else frames


def cell(scores: Record, name: str, view: str, level: str) -> str:
    objects = scores.get(name, {}).get(view, {}).get(level, {}).get("n_gt")
    if not objects:
        return "-"
    few = f" n={objects}" if objects <= FEW_OBJECTS else ""
    return figure(scores, name, view, level, "r11") + few


def held_out_frames(lab: Lab) -> list[Path]:
    """Empty unless a frames.tsv gives each frame's drive, and some were not trained on."""
    listing = lab.find("kitti-object") / "frames.tsv"
    lines = listing.read_text().splitlines() if listing.exists() else []
    stems = {line.split()[0] for line in lines if any(drive in line for drive in HELD_OUT_DRIVES)}
    return [path for path in stereo_frames(lab) if path.stem in stems]


def measure(lab: Lab, row: Entry, view: str, level: str, *options: Word) -> None:
    labels, frames = lab.find("kitti-object", "training/label_2"), stereo_frames(lab)
    if row.remark == TRUE_BOXES:
        found = lab.run("objects", "--boxes", labels, *as_inputs(frames))
    else:
        unseen = held_out_frames(lab)
        row.remark = HELD_OUT if unseen else NETWORK
        found = lab.run(
            "objects", *network("objects", "objects.onnx"), *as_inputs(unseen or frames)
        )
    scores = lab.score("kitti", [labels], [found], "--protocol", "guindel", *options)
    if scores["frames"] == TRAINING_FRAMES:
        row.data = PAPERS_DATA
    row.put(scores["frames"], [cell(scores, name, view, level) for name in CLASSES])


def tables(lab: Lab) -> Iterator[Table]:
    note = "The paper's rows are those of its best scale, 650 px. " + NOTE
    table = Table("Guindel 2: detection and orientation on KITTI", CLASSES, note)
    for (measured, view), rows in IN_THE_IMAGE.items():
        for level, figures in zip(LEVELS, rows):
            name = f"{measured}, {level}"
            table.add_paper(name, "", *figures)
            with lab.row(table, name, "objects", PART_OF_PAPERS_DATA, NETWORK) as row:
                measure(lab, row, view, level)
    yield table

    table = Table("Guindel 4: AP in the bird's-eye view on KITTI", CLASSES, NOTE)
    for overlap, rows in FROM_ABOVE.items():
        for level, figures in zip(LEVELS, rows):
            name = f"overlap {overlap}, {level}"
            table.add_paper(name, "", *figures)
            for by, remark in (("objects", NETWORK), ("objects --boxes", TRUE_BOXES)):
                with lab.row(table, name, by, PART_OF_PAPERS_DATA, remark) as row:
                    measure(lab, row, "bev", level, "--overlap", overlap)
    yield table
