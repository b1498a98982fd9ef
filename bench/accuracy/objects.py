"""Positions of KITTI's moderate cars from their true 2D boxes, on the held-out drives."""

from pathlib import Path
from statistics import median

from bench import road_users as users
from bench.harness import Score


def measure(scratch: Path) -> list[Score]:
    pairs = users.match_object_pairs(scratch)
    runs = {
        "median error": users.place(pairs),
        "without viewpoints": users.place(pairs, "--boxes", users.without_viewpoints(scratch)),
    }
    scores = []
    for name, frames in runs.items():
        errors = users.position_errors(list(filter(users.is_held_out_of_objects, frames)))
        scores.append(Score(name, median(errors), lower_is_better=True, slack=0.05))
    return scores
