"""Accuracy, time on one thread and memory of obstacles, lidar-boxes and objects."""

from pathlib import Path
from statistics import median

import cv2
import numpy as np

from bench import road_users as users
from bench.harness import Record, peak_memory_mb, print_table, records, run, stage_ms

TIMED = ("--timing", "-j", 1)
FULL_SCAN = users.OBJECT / "velodyne/000008.bin"
REPEATS = 15


def report_obstacles(scratch: Path) -> None:
    text = run("obstacles", users.STEREO, "-o", scratch / "masks", *TIMED)
    frames = records(text)
    parts = {"all": frames, "held out": list(filter(users.is_held_out_of_obstacles, frames))}
    rows = [(n, len(p), *users.marked_shares(p, scratch / "masks")) for n, p in parts.items()]
    print_table(("obstacles", "frames", "vehicle and person %", "road %"), rows)
    times = stage_ms(text, "obstacles"), stage_ms(text, "mount")
    memory = peak_memory_mb("obstacles", users.STEREO, "--frames", "0:5", "-j", 1)
    print_table(("obstacles ms", "road pose ms", "peak MB"), [(*times, memory)])


def points_in_camera(record: Record) -> np.ndarray:
    lines = Path(record["sources"]["calibration"][0]).read_text().splitlines()
    rows = {key: np.array(values, float) for key, *values in map(str.split, filter(None, lines))}
    points = np.fromfile(record["sources"]["lidar"], "<f4").reshape(-1, 4)
    points[:, 3] = 1
    return points @ (rows["R0_rect:"].reshape(3, 3) @ rows["Tr_velo_to_cam:"].reshape(3, 4)).T


def peer_yaw_errors(frames: list[Record]) -> np.ndarray:
    """OpenCV's least rectangle around the points in each car's true box, less its lowest 20 cm."""
    errors = []
    for record in frames:
        points = points_in_camera(record)
        for car in users.moderate_cars(record, users.RANGE_M):
            x, y, z = (points - car.foot).T
            cos, sin = np.cos(car.yaw), np.sin(car.yaw)
            height, width, length = car.size
            inside = (abs(x * cos - z * sin) < length / 2) & (abs(x * sin + z * cos) < width / 2)
            inside &= (-y > 0.2) & (-y < height)
            degrees = cv2.minAreaRect(np.c_[x, z][inside].astype("f4"))[2]
            errors.append(car.yaw_error(-np.radians(degrees)))
    return np.array(errors)


def report_lidar() -> None:
    frames = records(run("lidar-boxes", users.OBJECT))
    lines_only = records(run("lidar-boxes", users.OBJECT, "--set", "fit_cars=false"))
    runs = {
        "all": users.lidar_yaw_errors(frames),
        "held out": users.lidar_yaw_errors(list(filter(users.is_held_out_of_lidar, frames))),
        "fit_cars=false": users.lidar_yaw_errors(lines_only),
        "OpenCV, true points": peer_yaw_errors(frames),
    }
    rows = [(name, len(errors), *users.yaw_summary(errors)) for name, errors in runs.items()]
    print_table(("lidar-boxes", "cars", "own box %", "median yaw", "under 5 %"), rows)
    text = run("lidar-boxes", *[FULL_SCAN] * REPEATS, *TIMED)
    times = stage_ms(text, "lidar-boxes"), stage_ms(text, "read")
    memory = peak_memory_mb("lidar-boxes", FULL_SCAN, "-j", 1)
    print_table(("full scan ms", "reading ms", "peak MB"), [(*times, memory)])


def report_objects(scratch: Path) -> None:
    pairs = users.match_object_pairs(scratch)
    runs = {"default": users.place(pairs, *TIMED)}
    for setting in ("offset_px=0", "align=false", "occlusion=false", "method=quartile"):
        runs[setting] = users.place(pairs, "--set", f"objects.{setting}", *TIMED)
    runs["no viewpoints"] = users.place(pairs, "--boxes", users.without_viewpoints(scratch), *TIMED)
    rows = []
    for name, frames in runs.items():
        errors = users.position_errors(frames)
        held_out = users.position_errors(list(filter(users.is_held_out_of_objects, frames)))
        spent = median(record["timing"]["objects"] for record in frames)
        rows.append((name, len(errors), median(errors), np.mean(errors), median(held_out), spent))
    print_table(("objects", "cars", "median m", "mean m", "held out m", "ms"), rows)


def report(scratch: Path) -> None:
    report_obstacles(scratch)
    report_lidar()
    report_objects(scratch)
