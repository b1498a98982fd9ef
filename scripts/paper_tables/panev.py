"""Panev et al. 2019: the curb ahead of a fisheye camera."""

from collections.abc import Iterator

from scripts.paper_tables.lab import ANNOTATIONS, Lab, figure
from scripts.paper_tables.tables import OTHER_DATA, SYNTHETIC, Table

# Frames, accuracy and F1 of each video.
VIDEOS = (
    (702, 99.7, 99.7),
    (665, 99.1, 98.9),
    (626, 93.6, 92.6),
    (519, 97.4, 98.6),
    (497, 97.4, 81.9),
    (580, 83.9, 90.1),
    (545, 96.2, 97.4),
    (521, 81.7, 87.1),
    (486, 90.5, 94.0),
    (412, 91.6, 95.6),
    (555, 81.7, 79.8),
)
APPROACHES = 6


def tables(lab: Lab) -> Iterator[Table]:
    note = (
        "Whether each frame has a curb ahead, in percent. The paper's distance error is that of "
        "its figure 17."
    )
    table = Table("Panev II: curb detection rate", ("accuracy", "F1", "distance error %"), note)
    for number, (frames, accuracy, f1) in enumerate(VIDEOS, 1):
        table.add_paper(f"video {number}", frames, accuracy, f1, "")
    table.add_paper("average", sum(video[0] for video in VIDEOS), 91.4, 92.3, "under 9")
    table.add_unpublished("videos 1 to 11")

    remark = "model-labelled, with no true distance, and seen in development"
    with lab.row(table, "parking surround views", "mono-curbs", OTHER_DATA, remark) as row:
        found = [
            lab.run(
                "mono-curbs",
                "--calib",
                lab.find("parking-surround", f"yaml/{camera}.yaml"),
                lab.find("parking-surround", f"images/{camera}.*"),
            )
            for camera in ("front", "back")
        ]
        labels = [ANNOTATIONS / "parking-surround/curbs.model-labelled.json"]
        scores = lab.score("curbs", labels, found, "--protocol", "per-image")
        row.put(scores["frames"], [figure(scores, "accuracy"), figure(scores, "f1"), "-"])

    remark = "a curb counts within 2 m of the true distance"
    with lab.row(table, f"{APPROACHES} approaches", "mono-curbs", SYNTHETIC, remark) as row:
        drives = [
            lab.render("approach", i, "--scene=approach", "--jpeg") for i in range(APPROACHES)
        ]
        labels = [drive / "labels.json" for drive in drives]
        found = [lab.run("mono-curbs", drive) for drive in drives]
        scores = lab.score("positions", labels, found, "--protocol", "panev")
        row.put_scores(scores, "accuracy", "f1", "distance_percent")
    yield table
