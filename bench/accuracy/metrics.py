"""How far the scorer's headline figures are from the official kits'."""

import json
from pathlib import Path

from bench.harness import DATA, Score, score


def gap(name: str, ours: float, official: float) -> Score:
    return Score(f"{name}, millionths off", 1e6 * abs(ours - official), True, slack=1)


def measure(_scratch: Path) -> list[Score]:
    kitti, bdd = DATA / "kitti-eval", DATA / "bdd-eval"
    gaps = []
    for detector, expected in json.loads((kitti / "expected.json").read_text()).items():
        ours = score("kitti", kitti / "label_2", "", kitti / "results" / detector)
        values = (side["car"]["3d"]["moderate"]["r40"] for side in (ours, expected))
        gaps.append(gap(f"kitti {detector}", *values))
    cases = json.loads((bdd / "expected.json").read_text())
    for kind, name, key in (
        ("bdd-det", "det", "AP"),
        ("bdd-lane", "boundary", "F1_pix1"),
        ("masks", "seg", "mIoU"),
    ):
        case = cases[name]
        ours = score(kind, bdd / case["gt"], "", bdd / case["pred"])
        gaps.append(gap(kind, ours[key], case["scores"][key]))
    return gaps
