"""Ghidini 2018: curbs and barriers from stereo, and curbs by segmentation."""

from collections.abc import Iterator
from pathlib import Path

from scripts.paper_tables.lab import ANNOTATIONS, Lab, Unavailable, labelled_images
from scripts.paper_tables.tables import (
    OTHER_DATA,
    PAPERS_DATA,
    PART_OF_PAPERS_DATA,
    SYNTHETIC,
    Table,
)

COLUMNS = ("lines", "sensitivity", "precision")
KEYS = ("labels", "sensitivity", "precision")
LABELS = "boundaries.model-labelled.json"
RAW_DRIVE = "2011_09_26/2011_09_26_drive_0013_sync"
BDD_LABELS = ("labels/bdd100k_labels_images_val.json", "labels/lane/polygons/lane_val.json")
BDD_VALIDATION_FRAMES = 10000
STREET_RULE = (
    "Ours are scored by her rule, in which any overlap counts, and on KITTI from row 220 down."
)


def street_labels(lab: Lab, dataset: str, part: str) -> Path:
    """The user's own beside the frames, or else this project's."""
    root = lab.datasets[dataset].folder
    own = [root / part / "boundaries.json"] if root else []
    for path in (*own, ANNOTATIONS / dataset / part / LABELS):
        if path.exists():
            return path
    raise Unavailable(
        "her labels were never published: put yours in sequences/NN/boundaries.json, "
        f"and for the frames, {lab.datasets[dataset].advice}"
    )


def add_street(lab: Lab, table: Table, command: str, dataset: str, part: str, data: str) -> None:
    name = lab.datasets[dataset].title + (f" {Path(part).name}" if "sequences" in part else "")
    trained = (
        "training frames of the verifier, model-labelled: no evidence for new streets, for which "
        f"run python3 -m scripts.train_verifiers {command} --cross-validate"
    )
    with lab.row(table, name, command, data, trained) as row:
        labels = street_labels(lab, dataset, part)
        if labels.name != LABELS:
            row.remark = f"scored against the {labels.name} beside the frames"
        folder = lab.find(dataset, part)
        inputs = labelled_images(labels, folder / "image_2") if part == "training" else [folder]
        options = ("--protocol", "ghidini", "--min-row", 220)
        found = lab.run(command, *inputs)
        row.put_scores(lab.score(command.removeprefix("dem-"), [labels], [found], *options), *KEYS)


def add_rendered_streets(lab: Lab, table: Table, command: str) -> None:
    rails = ("--set", "left_barrier=rail", "--set", "right_barrier=rail")
    with lab.row(table, "streets", command, SYNTHETIC) as row:
        folder = lab.render("streets", 0, "--independent", "--gray", *rails)
        truth, found = [folder / "labels.json"], [lab.run(command, folder)]
        options = ("--protocol", "ghidini", "--min-row", 220)
        row.put_scores(lab.score(command.removeprefix("dem-"), truth, found, *options), *KEYS)


def curbs(lab: Lab) -> Table:
    table = Table("Ghidini 3.2: curbs on KITTI odometry", COLUMNS, STREET_RULE)
    for sequence, frames, figures in (
        ("03", 80, (111, 73.9, 87.2)),
        ("06", 110, (134, 94.0, 88.7)),
        ("15", 190, (184, 72.8, 66.6)),
    ):
        table.add_paper(f"KITTI odometry {sequence}", frames, *figures)
        part = f"sequences/{sequence}"
        add_street(lab, table, "dem-curbs", "kitti-odometry", part, PART_OF_PAPERS_DATA)
    table.add_paper("overall", 380, 429, 80.23, 80.83)
    add_street(lab, table, "dem-curbs", "kitti-road", "training", OTHER_DATA)
    add_street(lab, table, "dem-curbs", "kitti-raw", RAW_DRIVE, OTHER_DATA)
    add_rendered_streets(lab, table, "dem-curbs")
    return table


def barriers(lab: Lab) -> Table:
    note = (
        "She names sequence 06 but describes a highway with guard rails, as in 01, and her labels "
        "were never published. Ours also cover walls, fences and hedges. "
    )
    table = Table("Ghidini 4.1: barriers on KITTI odometry", COLUMNS, note + STREET_RULE)
    table.add_paper("KITTI odometry 06", 110, 188, 92.5, 90.06)
    add_street(lab, table, "barriers", "kitti-odometry", "sequences/01", OTHER_DATA)
    add_street(lab, table, "barriers", "kitti-road", "training", OTHER_DATA)
    add_street(lab, table, "barriers", "kitti-raw", RAW_DRIVE, OTHER_DATA)
    add_rendered_streets(lab, table, "barriers")
    return table


def add_segmentation(lab: Lab, table: Table, *keys: str) -> None:
    """Lines if there are no keys, and otherwise those scores of the masks."""
    for dataset, patterns, images, data, remark in (
        ("bdd100k", BDD_LABELS, "images/100k/val", PAPERS_DATA, "not trained on BDD100K"),
        (
            "bdd10k-seg",
            ("curbs_from_masks.json",),
            "images",
            OTHER_DATA,
            "not trained on; the lines are borders of semantic masks, and miss some curbs",
        ),
    ):
        with lab.row(table, lab.datasets[dataset].title, "deep-curbs", data, remark) as row:
            labels, masks = [lab.find(dataset, *patterns)], lab.scratch / f"{dataset}-masks"
            found = lab.run("deep-curbs", "-o", masks, lab.find(dataset, images))
            if keys:
                scores = lab.score("masks", labels, [masks], "--category", "road curb")
            else:
                scores = lab.score("curbs", labels, [found])
            if data == PAPERS_DATA and scores["frames"] < BDD_VALIDATION_FRAMES:
                row.data = PART_OF_PAPERS_DATA
            row.put_scores(scores, *(keys or KEYS))


def tables(lab: Lab) -> Iterator[Table]:
    yield curbs(lab)
    yield barriers(lab)

    note = "She states no share of a line that must be near; ours is a third, within 15 px."
    table = Table("Ghidini 5.5: curbs found on BDD100K", COLUMNS, note)
    table.add_paper("BDD100K", BDD_VALIDATION_FRAMES, 15821, 89.5, 76.5)
    add_segmentation(lab, table)
    yield table

    for number, measure, figures in (
        ("5.6", "IoU", (69.66, 40.0, 99.32)),
        ("5.7", "F1", (78.4, 57.41, 99.66)),
    ):
        title = f"Ghidini {number}: pixel {measure} on BDD100K"
        table = Table(title, ("mean", "curbs", "background"), "Labelled lines are 9 px thick.")
        table.add_paper("BDD100K", BDD_VALIDATION_FRAMES, *figures)
        add_segmentation(lab, table, f"m{measure}", f"{measure}/road curb", f"{measure}/background")
        yield table
