"""Scores of obstacles, lidar-boxes and objects on KITTI, and the parts held out of their tuning."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from bench.harness import DATA, Record, Word, records, run

OBJECT = DATA / "kitti-object/training"
STEREO = DATA / "kitti2015/training"

RANGE_M = 40
FOCAL_BASELINE = 384.4
OWN_BOX_M = 2
ROAD_ID, FIRST_USER_ID, LAST_USER_ID = 7, 24, 33


def number(record: Record) -> int:
    return int(record["name"][:6])


def is_held_out_of_obstacles(record: Record) -> bool:
    return not (number(record) <= 17 or 43 <= number(record) <= 51)


def is_held_out_of_lidar(record: Record) -> bool:
    return number(record) in (19, 20, 21, 76, 217)


def is_held_out_of_objects(record: Record) -> bool:
    """All drives but one."""
    rows = (line.split() for line in (OBJECT.parent / "frames.tsv").read_text().splitlines())
    return not any(row[0] == record["name"][:6] and "drive_0022" in row[1] for row in rows)


@dataclass(frozen=True)
class Car:
    box2d: list[float]
    size: list[float]  # height, width, length
    foot: list[float]
    yaw: float

    def distance(self, label: Record) -> float:
        return math.dist(label["box3d"]["location"][::2], self.foot[::2])

    def yaw_error(self, yaw: float) -> float:
        """In degrees, modulo 90."""
        return abs((math.degrees(yaw - self.yaw) + 45) % 90 - 45)


def moderate_cars(record: Record, range_m: float = np.inf) -> Iterator[Car]:
    for line in (OBJECT / f"label_2/{number(record):06}.txt").read_text().splitlines():
        kind, *fields = line.split()
        truncated, occluded, _, *values = map(float, fields)
        car = Car(values[:4], values[4:7], values[7:10], values[10])
        moderate = truncated <= 0.3 and occluded <= 1 and car.box2d[3] - car.box2d[1] >= 25
        if kind == "Car" and moderate and math.hypot(*car.foot[::2]) <= range_m:
            yield car


def marked_shares(frames: list[Record], masks: Path) -> tuple[float, float]:
    """The percentages of road users' and of road pixels marked, where the laser is within range."""
    users, road = [], []
    for record in frames:
        classes, truth, mask = (
            cv2.imread(str(folder / record["name"]), cv2.IMREAD_UNCHANGED)
            for folder in (STEREO / "semantic", STEREO / "disp_noc_0", masks)
        )
        near = truth > 256 * FOCAL_BASELINE / RANGE_M
        users.append(mask[near & (classes >= FIRST_USER_ID) & (classes <= LAST_USER_ID)] > 0)
        road.append(mask[near & (classes == ROAD_ID)] > 0)
    return 100 * float(np.concatenate(users).mean()), 100 * float(np.concatenate(road).mean())


def lidar_yaw_errors(frames: list[Record]) -> np.ndarray:
    """Of each car within range; NaN unless a box is centred near it that no other car has taken."""
    errors = []
    for record in frames:
        free = list(record["labels"])
        for car in moderate_cars(record, RANGE_M):
            label = min(free, key=car.distance, default=None)
            if label is None or car.distance(label) > OWN_BOX_M:
                errors.append(np.nan)
                continue
            free.remove(label)
            errors.append(car.yaw_error(label["box3d"]["orientation"][1]))
    return np.array(errors)


def yaw_summary(errors: np.ndarray) -> tuple[float, float, float]:
    """The percentage of cars with a box, their median error, and the percentage of all under 5."""
    found = np.isfinite(errors)
    return 100 * found.mean(), float(np.median(errors[found])), 100 * (errors < 5).mean()


def match_object_pairs(scratch: Path) -> str:
    """Records of the frames that have a right image, with their maps stored."""
    lefts = [OBJECT / "image_2" / right.name for right in sorted((OBJECT / "image_3").iterdir())]
    options: list[Word] = ["--right", OBJECT / "image_3", "--calib", OBJECT / "calib"]
    return run("disparity", *lefts, *options, "--camera", "color", "-o", scratch / "maps")


def without_viewpoints(scratch: Path) -> Path:
    folder = scratch / "boxes"
    folder.mkdir()
    for path in (OBJECT / "label_2").iterdir():
        rows = (line.split() for line in path.read_text().splitlines())
        lines = (" ".join([*row[:3], "-10", *row[4:]]) + "\n" for row in rows)
        (folder / path.name).write_text("".join(lines))
    return folder


def place(pairs: str, *options: Word) -> list[Record]:
    return records(run("objects", "--boxes", OBJECT / "label_2", *options, stdin=pairs))


def position_errors(frames: list[Record]) -> list[float]:
    errors = []
    for record in frames:
        by_box = {tuple(label["box2d"].values()): label for label in record["labels"]}
        errors += [car.distance(by_box[tuple(car.box2d)]) for car in moderate_cars(record)]
    return errors
