"""The obstacle mask against KITTI 2015's class labels, on the held-out scenes."""

from pathlib import Path

from bench import road_users as users
from bench.harness import Score, records, run


def measure(scratch: Path) -> list[Score]:
    frames = records(run("obstacles", users.STEREO, "-o", scratch))
    found, road = users.marked_shares(list(filter(users.is_held_out_of_obstacles, frames)), scratch)
    return [
        Score("vehicle and person pixels", found),
        Score("road pixels", road, lower_is_better=True, slack=0.15),
    ]
