"""Valente 2019: the principal lane line in a side fisheye view."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from bench.harness import Word
from scripts.paper_tables.lab import ANNOTATIONS, Entry, Lab, labelled_images, network
from scripts.paper_tables.tables import OTHER_DATA, SYNTHETIC, Table

COLUMNS = ("precision", "recall", "F1", "accuracy")
KEYS = ("precision", "sensitivity", "f1", "accuracy")
LABELS = "lanes-curbs.model-labelled.json"
NOTE = "Each image counts once, by the thesis' rule."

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


def detect(lab: Lab, method: str, *inputs: Word) -> Path:
    model = network("lanes", "lanes-fisheye.onnx") if method == "net" else ()
    return lab.run("lanes-fisheye", "--method", method, *model, *inputs)


def put_lanes(lab: Lab, row: Entry, labels: Path, found: Sequence[Path]) -> None:
    row.put_scores(lab.score("lanes", [labels], found, "--protocol", "valente"), *KEYS)


def make_table(lab: Lab, title: str, figures: Sequence[Sequence[float]], method: str) -> Table:
    table, by = Table(title, COLUMNS, NOTE), f"lanes-fisheye, {method}"
    for (name, frames), row_figures in zip(CONDITIONS, figures):
        table.add_paper(name, frames, *row_figures)
    table.add_unpublished("all")

    remark = "model-labelled, and seen in development"
    with lab.row(table, "WoodScape mirror views", by, OTHER_DATA, remark) as row:
        labels = ANNOTATIONS / "woodscape" / LABELS
        images = labelled_images(labels, lab.find("woodscape", "rgb_images"))
        mirrors = (image for image in images if "_MV" in image.name)
        put_lanes(lab, row, labels, [detect(lab, method, *mirrors)])
    with lab.row(table, "Tongji side views", by, OTHER_DATA, remark) as row:
        root, found = lab.find("tongji-surround"), []
        for side in "LR":
            images = sorted(root.glob(f"samples/* {side}.jpg"))
            found.append(detect(lab, method, "--calib", root / f"calib/{side}.json", *images))
        put_lanes(lab, row, ANNOTATIONS / "tongji-surround" / LABELS, found)
    for number, (name, settings) in enumerate(RENDERED.items()):
        with lab.row(table, name, by, SYNTHETIC) as row:
            folder = lab.render(name, number, "--scene=lanes", "--independent", "--jpeg", *settings)
            put_lanes(lab, row, folder / "labels.json", [detect(lab, method, folder)])
    return table


def tables(lab: Lab) -> Iterator[Table]:
    yield make_table(lab, "Valente 4.2: the principal line, by edges", CLASSICAL, "classical")
    yield make_table(lab, "Valente 5.7: the principal line, by a network", NETWORK, "net")
