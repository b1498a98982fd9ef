"""The matcher on KITTI 2015's held-out scenes, DrivingStereo and Middlebury."""

from pathlib import Path

from bench import stereo_sets as sets
from bench.harness import Score


def measure(scratch: Path) -> list[Score]:
    held_out = [pair for pair in sets.kitti() if sets.is_held_out(pair)]
    runs = [(f"kitti {preset}", held_out, preset) for preset in ("default", "fast", "accurate")]
    runs.append(("drivingstereo", sets.driving_stereo(), "default"))
    runs.append(("middlebury", sets.middlebury(), "default"))
    scores = []
    for name, pairs, preset in runs:
        found = sets.accuracy((p, sets.our_map(p, scratch, "--preset", preset)) for p in pairs)
        scores.append(Score(f"{name} D1", found.d1, lower_is_better=True, slack=0.1))
        scores.append(Score(f"{name} density", found.density))
        if pairs is held_out:
            road = found.road_median_px
            scores.append(Score(f"{name} road px", road, lower_is_better=True, slack=0.01))
    return scores
