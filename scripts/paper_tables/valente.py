"""Valente 2019: the principal lane line in a side fisheye view."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from scripts.paper_tables.lab import ANNOTATIONS, Lab, labelled_images
from scripts.paper_tables.tables import OTHER_DATA, SYNTHETIC, Table

COLUMNS = ("precision", "recall", "F1", "accuracy")
KEYS = ("precision", "sensitivity", "f1", "accuracy")
LABELS = "lanes-curbs.model-labelled.json"
NOTE = "Each image counts once, by the thesis' rule. In brackets, 95% intervals."

CONDITIONS = (("sunny", 475), ("rainy", 165), ("night", 310), ("interiors", 60), ("all", 1010))
CLASSICAL = (
    (69.71, 58.94, 63.88, 47.93),
    (66.04, 29.41, 40.70, 43.33),
    (58.75, 54.71, 56.66, 42.39),
    (4.76, 2.33, 3.13, 21.52),
    (63.59, 50.95, 56.57, 43.79),
)
NETWORK = (
    (88.53, 85.21, 86.84, 77.63),
    (82.71, 92.44, 87.3, 81.71),
    (93.41, 92.39, 92.9, 88.07),
    (3.7, 2.33, 2.86, 19.05),
    (86.54, 84.4, 85.45, 76.92),
)
RENDERED = {
    "sunny": ("--set=light=sun", "--set=drops=0"),
    "rainy": ("--set=light=overcast", "--set=drops=12"),
    "night": ("--set=light=night", "--set=drops=0"),
}


def add_real_views(lab: Lab, table: Table, by: str, *method: str) -> None:
    def add(dataset: str, found: list[Path]) -> None:
        labels = [ANNOTATIONS / dataset / LABELS]
        row.put_scores(lab.score("lanes", labels, found, "--protocol", "valente"), *KEYS)

    remark = "model-labelled, and seen in development"
    with lab.row(table, "WoodScape mirror views", by, OTHER_DATA, remark) as row:
        folder = lab.find("woodscape", "rgb_images")
        images = labelled_images(ANNOTATIONS / "woodscape" / LABELS, folder)
        mirrors = (image for image in images if "_MV" in image.name)
        add("woodscape", [lab.run("lanes-fisheye", *method, *mirrors)])
    with lab.row(table, "Tongji side views", by, OTHER_DATA, remark) as row:
        root, found = lab.find("tongji-surround"), []
        for side in "LR":
            calibration, images = root / f"calib/{side}.json", sorted(root.glob(f"*/* {side}.jpg"))
            found.append(lab.run("lanes-fisheye", *method, "--calib", calibration, *images))
        add("tongji-surround", found)


def make_table(lab: Lab, title: str, figures: Sequence[Sequence[float]], method: str) -> Table:
    table = Table(title, COLUMNS, NOTE)
    for (name, frames), row_figures in zip(CONDITIONS, figures):
        table.add_paper(name, frames, *row_figures)
    table.add_unpublished("all")
    by, options = f"lanes-fisheye, {method}", ("--method", method)
    add_real_views(lab, table, by, *options)
    for number, (name, settings) in enumerate(RENDERED.items()):
        with lab.row(table, name, by, SYNTHETIC) as row:
            folder = lab.render(name, number, "--scene=lanes", "--independent", "--jpeg", *settings)
            truth, found = [folder / "labels.json"], [lab.run("lanes-fisheye", *options, folder)]
            row.put_scores(lab.score("lanes", truth, found, "--protocol", "valente"), *KEYS)
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield make_table(lab, "Valente 4.2: the principal line, by edges", CLASSICAL, "classical")
    yield make_table(lab, "Valente 5.7: the principal line, by a network", NETWORK, "net")
