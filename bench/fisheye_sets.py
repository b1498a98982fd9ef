"""The real fisheye frames, and the rendered ones that were kept out of tuning."""

import statistics
from pathlib import Path

from bench.harness import DATA, ROOT, Word, records, run

WOODSCAPE_LABELS = ROOT / "annotations/woodscape/lanes-curbs.model-labelled.json"
TONGJI_LABELS = ROOT / "annotations/tongji-surround/lanes-curbs.model-labelled.json"
PARKING_LABELS = ROOT / "annotations/parking-surround/curbs.model-labelled.json"
STAGES = ("body", "lanes", "curbs")
REPEATS = 5


def woodscape(command: str, *options: Word) -> str:
    return run(command, *options, DATA / "woodscape")


def tongji(command: str, cameras: str = "FBLR") -> str:
    root = DATA / "tongji-surround"
    return "".join(
        run(command, "--calib", root / f"calib/{c}.json", *sorted(root.glob(f"samples/* {c}.jpg")))
        for c in cameras
    )


def parking(command: str) -> str:
    root = DATA / "parking-surround"
    return "".join(
        run(command, "--calib", root / f"yaml/{name}.yaml", root / f"images/{name}.jpg")
        for name in ("front", "back")
    )


def render(folder: Path, scene: str, count: int, seed: int, *options: Word) -> Path:
    run("synth", "--scene", scene, "-n", count, "--seed", seed, "--jpeg", *options, "-o", folder)
    return folder


def frame_times_ms(command: str, *arguments: Word) -> tuple[float, float]:
    """The median and the slowest frame on one thread, each at its best of several runs."""
    runs = [records(run(command, "-j", 1, "--timing", *arguments)) for _ in range(REPEATS)]
    times = [
        min(sum(frame["timing"].get(stage, 0) for stage in STAGES) for frame in repeats)
        for repeats in zip(*runs)
    ]
    return statistics.median(times), max(times)
