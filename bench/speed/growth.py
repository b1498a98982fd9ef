"""CPU time and peak memory at ten times the frames, the image area and the labels."""

import json
import resource
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from bench.harness import Word, peak_memory_mb, print_table, run

FRAMES, WIDTH_PX = 20, 1000
SCENES = {
    "street": "disparity dem-curbs barriers potholes road-surface obstacles objects deep-curbs "
    "tlights leo-streaks",
    "lanes": "lanes-fisheye",
    "approach": "mono-curbs",
}
SCORED = {"curbs": "road curb", "lights": "traffic light", "bdd-det": "car"}


def cost(command: str, *arguments: Word) -> tuple[float, float]:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    peak_mb = peak_memory_mb(command, "-j", 1, *arguments)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before, peak_mb


def growth(command: str, usual: Sequence[Word], tenfold: Sequence[Word]) -> list[float]:
    return [b / a for a, b in zip(cost(command, *usual), cost(command, *tenfold))]


def detectors(scratch: Path) -> Iterator[Sequence[object]]:
    for scene, commands in SCENES.items():
        drive, large = scratch / scene, scratch / f"{scene}-large"
        options = ("--scene", scene, "--jpeg", "--rate", 100)
        run("synth", "-o", drive, *options, "-n", 10 * FRAMES, "--size", WIDTH_PX)
        run("synth", "-o", large, *options, "-n", 3, "--size", round(WIDTH_PX * 10**0.5))
        for command in commands.split():
            by_frames = growth(command, [drive, "--frames", f"0:{FRAMES}"], [drive])
            yield command, *by_frames, *growth(command, [drive, "--frames", "0:3"], [large])


def scoring_job(kind: str, frames: int, labels: int, scratch: Path) -> list[Word]:
    """Random lines and boxes, to be scored against themselves."""
    random = np.random.default_rng(1)
    path = scratch / f"{kind}-{frames}-{labels}.jsonl"
    with path.open("w") as file:
        for index in range(frames):
            found = [
                {
                    "category": SCORED[kind],
                    "score": score,
                    "attributes": {"trafficLightColor": "red"},
                    "box2d": {"x1": x, "y1": y, "x2": x + 20, "y2": y + 50},
                    "poly2d": [{"vertices": [[x, y], [x + 80, y + 50]], "types": "LL"}],
                }
                for x, y, score in random.uniform(0, (1200, 660, 1), (labels, 3)).round(2).tolist()
            ]
            print(json.dumps({"name": f"{index}.jpg", "labels": found}), file=file)
    return [kind, "--labels", path, path]


def scorers(scratch: Path) -> Iterator[Sequence[object]]:
    for kind in SCORED:
        sizes = ((1000, 10), (10000, 10), (1000, 100))
        usual, longer, denser = (scoring_job(kind, *size, scratch) for size in sizes)
        yield kind, *growth("metrics", usual, longer), *growth("metrics", usual, denser)


def report(scratch: Path) -> None:
    frames = ("ten times the frames: time", "memory")
    print_table(("command", *frames, "the area: time", "memory"), detectors(scratch))
    print_table(("metrics", *frames, "the labels in each: time", "memory"), scorers(scratch))
