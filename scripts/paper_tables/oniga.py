"""Oniga 2019: satellite streaks, and traffic lights."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from bench.harness import Record, Word
from scripts.paper_tables.lab import ANNOTATIONS, Entry, Lab, figure, labelled_images
from scripts.paper_tables.tables import OTHER_DATA, Table

STREAK_CLASSES = ("satellite", "plane", "meteor", "none")
STREAK_LABELS = ANNOTATIONS / "streaks/streaks.model-labelled.json"
STREAK_NOTE = (
    "True classes by rows, and what they were taken for by columns. The thesis classifies blobs "
    "that were found already; our 'other' also holds the trails that were missed, and blobs that "
    "were rightly passed over are not counted."
)
# The thesis has no meteors.
LOCAL = {"satellite": (148, 3, "", 2), "plane": (1, 5, "", 0), "other": (3, 0, "", 1175)}
AVERAGE = {"satellite": (146, 1, "", 8), "plane": (0, 9, "", 2), "other": (0, 0, "", 523)}
STREAK_REMARK = "model-labelled; settings were tuned on two of every three of these frames"

COLOURS = ("green", "red")
LIGHT_COLUMNS = [f"{c} {what}" for c in COLOURS for what in ("lights", "found %", "false")]
LIGHT_NOTE = "The thesis' accuracy is set beside our sensitivity."
BDD_LABELS = (
    "labels/bdd100k_labels_images_val.json",
    "labels/det_20/det_val.json",
    "labels/lights.model-labelled.json",
)
TRAINED = (
    "training frames of the built-in model: no evidence for new scenes, for which run "
    "python3 -m scripts.train_tlights --cross-validate"
)


def put_matrix(row: Entry, scores: Record) -> None:
    confusion = scores.get("confusion", {"classes": [], "truth_by_detected": []})
    names = confusion["classes"]
    counts = {n: dict(zip(names, line)) for n, line in zip(names, confusion["truth_by_detected"])}
    for truth in STREAK_CLASSES:
        cells = [str(counts.get(truth, {}).get(given, 0)) for given in STREAK_CLASSES]
        row.name = truth.replace("none", "other")
        if truth == "none":
            cells[-1] = "-"
        overall = [figure(scores, key) for key in ("sensitivity", "precision")]
        row.put(scores["frames"], cells + (overall if truth == STREAK_CLASSES[0] else ["", ""]))


def streaks(
    lab: Lab, title: str, paper: Mapping[str, tuple], part: str, options: Sequence[Word]
) -> Table:
    columns = ("satellite", "plane", "meteor", "other", "all: sensitivity", "all: precision")
    table = Table(f"Oniga 2.6: streaks, {title}", columns, STREAK_NOTE)
    for name, counts in paper.items():
        table.add_paper(name, 229, *counts, "", "")
    table.add_unpublished("all")
    for method in ("thesis", "matched"):
        with lab.row(table, "all", f"leo-streaks, {method}", OTHER_DATA, STREAK_REMARK) as row:
            inputs = sorted(lab.find("streaks").glob(part))
            found = lab.run("leo-streaks", "--method", method, *options, *inputs)
            put_matrix(row, lab.score("streaks", [STREAK_LABELS], [found]))
    return table


def bdd_frames(lab: Lab) -> tuple[Path, list[Path]]:
    """The download's labels are of the validation frames; a sample's may be of both parts."""
    labels, images = lab.find("bdd100k", *BDD_LABELS), lab.find("bdd100k", "images/100k")
    if labels.stem.endswith("_val"):
        return labels, [images / "val"]
    return labels, [p for part in sorted(images.iterdir()) for p in labelled_images(labels, part)]


def put_lights(row: Entry, scores: Record) -> None:
    keys = ("labels", "sensitivity", "false")
    row.put(scores["frames"], [figure(scores, "classes", c, key) for c in COLOURS for key in keys])


def light_table(title: str, frames: int, *figures: int) -> Table:
    table = Table(title, LIGHT_COLUMNS, LIGHT_NOTE)
    table.add_paper("its own frames", frames, *figures)
    table.add_unpublished("its own frames")
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield streaks(lab, "local background", LOCAL, "*/", ("--background", "local"))
    drive = "ufocapture/M20200711_000[678]*.jpg"  # the only run of frames with a moving object
    yield streaks(lab, "moving average", AVERAGE, drive, ("--background", "average", "--sequence"))

    table = light_table("Oniga 3.4: traffic lights within 20 m", 367, 347, 85, 5, 291, 80, 3)
    for method in ("thesis", "learned"):
        with lab.row(table, "Udacity", f"tlights, {method}", OTHER_DATA, TRAINED) as row:
            found = lab.run("tlights", "--method", method, lab.find("udacity-lights"))
            labels = lab.find("udacity-lights", "real_data_annotations.yaml")
            put_lights(row, lab.score("lights", [labels], [found], "--all-frames"))
    yield table

    table = light_table("Oniga 3.5: traffic lights to 50 m", 576, 243, 73, 2, 182, 64, 5)
    for method in ("thesis", "learned"):
        with lab.row(table, "BDD100K", f"tlights, {method}", OTHER_DATA, TRAINED) as row:
            labels, inputs = bdd_frames(lab)
            if labels.stem.endswith("_val"):
                row.remark = "the built-in model was trained on 48 of the 10,000 validation frames"
            found = lab.run("tlights", "--method", method, *inputs)
            put_lights(row, lab.score("lights", [labels], [found], "--lit-only"))
    yield table
