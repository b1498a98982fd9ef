"""Boxes and yaw of KITTI's moderate cars. They are few, so all scans count."""

from pathlib import Path

from bench import road_users as users
from bench.harness import Score, records, run


def measure(scratch: Path) -> list[Score]:
    errors = users.lidar_yaw_errors(records(run("lidar-boxes", users.OBJECT)))
    boxed, median, close = users.yaw_summary(errors)
    return [
        Score("cars with a box", boxed),
        Score("median yaw error", median, lower_is_better=True, slack=0.2),
        Score("yaw within 5 degrees", close),
    ]
