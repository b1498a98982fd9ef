"""Curbs, barriers, ego motion and the camera's pose on the labelled streets.

The built-in verifiers were trained on these frames, so their scores here guard against regressions
and say nothing of new streets. For that, see scripts/train_verifiers.py --cross-validate.
"""

from pathlib import Path

import numpy as np

from bench.harness import Record, Score, records, run
from bench.streets import STREETS, height_errors_cm, pooled_score


def step_error_percent(recorded: list[Record], estimated: list[Record]) -> float:
    def steps(frames: list[Record]) -> np.ndarray:
        return np.linalg.norm([[r["motion"][axis] for axis in "xyz"] for r in frames[1:]], axis=1)

    return 100 * float(np.median(np.abs(steps(estimated) / steps(recorded) - 1)))


def pose_errors(record: Record) -> list[float]:
    """Height in centimetres, pitch and roll in degrees, against Tr_cam_to_road."""
    lines = Path(record["sources"]["calibration"][0]).read_text().strip().splitlines()
    matrices = {key: np.array(text.split(), float) for key, text in (n.split(":") for n in lines)}
    road = matrices["Tr_cam_to_road"].reshape(3, 4)[1]
    down = matrices["R0_rect"].reshape(3, 3) @ road[:3]
    mount = record["mount"]
    return [
        100 * (mount["z"] + road[3]),
        mount["pitch"] - np.degrees(np.arcsin(down[2])),
        mount["roll"] - np.degrees(np.arctan2(down[0], down[1])),
    ]


def measure(scratch: Path) -> list[Score]:
    curbs: list[Record] = []
    barriers: list[Record] = []
    scores = []
    for street in STREETS:
        matched = run("disparity", "-o", scratch / street.key, street.path)
        found = records(run("dem-curbs", stdin=matched))
        curbs += found
        if street.has_barriers:
            barriers += records(run("barriers", stdin=matched))
        if "videoName" in found[0]:
            estimated = records(run("dem-curbs", "--poses", "images", stdin=matched))
            error = step_error_percent(found, estimated)
            scores.append(Score(f"step length error %, {street.key}", error, True))
        if street.key == "road":
            height, pitch, roll = np.median(np.abs([pose_errors(r) for r in found]), axis=0)
            scores.append(Score("camera height error cm", height, True, 0.3))
            scores.append(Score("camera pitch error deg", pitch, True, 0.03))
            scores.append(Score("camera roll error deg", roll, True, 0.05))
    for command, found in (("dem-curbs", curbs), ("barriers", barriers)):
        result = pooled_score(command, found, scratch)
        for key in ("sensitivity", "precision", "length_f1"):
            scores.append(Score(f"{command} {key}, training frames", result[key], slack=1.2))
    height = np.median(np.abs(height_errors_cm(curbs)))
    return [*scores, Score("curb height error cm", height, True, 0.3)]
