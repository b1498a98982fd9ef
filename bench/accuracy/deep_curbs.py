"""The built-in curb network on frames that it was not trained on."""

import json
from pathlib import Path

from bench.harness import DATA, Score, run, score

HELD_OUT = "camvid_0006R0"
LINE_KEYS = ("sensitivity", "precision", "length_recall", "length_precision")


def measure(scratch: Path) -> list[Score]:
    camvid, bdd = DATA / "curb-train", DATA / "bdd10k-seg"
    frames = json.loads((camvid / "curbs_from_masks.json").read_text())
    held_out = [frame for frame in frames if frame["name"].startswith(HELD_OUT)]
    (scratch / "labels.json").write_text(json.dumps(held_out))
    sets = [
        ("camvid", scratch / "labels.json", [camvid / "images" / f["name"] for f in held_out]),
        ("bdd10k", bdd / "curbs_from_masks.json", [bdd / "images"]),
    ]
    scores = []
    for name, labels, images in sets:
        found = score("curbs", labels, run("deep-curbs", *images), "--label-size", "1280x720")
        scores += [Score(f"{name} {key}", found[key]) for key in LINE_KEYS]
    return scores
