"""Reading and writing files beside OpenCV, at ten times the size too, and start-up times."""

import resource
import time
from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np

from bench.harness import BIN, DATA, print_table, run

REPEATS = 9


def least_ms(work: Callable[[], object], clock: Callable[[], float] = time.thread_time) -> float:
    times = []
    for _ in range(REPEATS):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times) * 1000


def ours_ms(*paths: Path) -> list[float]:
    return [float(line) for line in run("../bench/file_times", *paths).split()]


def image_row(name: str, path: Path, scratch: Path) -> list[object]:
    copy = scratch / f"copy{path.suffix}"
    read, write = ours_ms(path, copy)
    size = copy.stat().st_size
    pixels = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    peer_read = least_ms(lambda: cv2.imread(str(path), cv2.IMREAD_UNCHANGED))
    peer_write = least_ms(lambda: cv2.imwrite(str(copy), pixels, [cv2.IMWRITE_JPEG_QUALITY, 92]))
    return [name, read, peer_read / read, write, peer_write / write, size / copy.stat().st_size]


def report_images(scratch: Path) -> None:
    gray = min(DATA.glob("kitti-odometry/sequences/06/image_0/*.png"))
    color = scratch / "color.png"
    photograph = min(DATA.glob("bdd100k/**/*.jpg"))
    cv2.imwrite(str(color), cv2.imread(str(photograph)), [cv2.IMWRITE_PNG_COMPRESSION, 6])
    run("disparity", gray, "-o", scratch / "maps")
    files = {
        "KITTI grey PNG": gray,
        "1280x720 colour PNG": color,
        "disparity PNG": scratch / "maps" / gray.name,
        "1280x720 JPEG": photograph,
    }
    header = ("file", "read ms", "x OpenCV", "write ms", "x OpenCV", "size / OpenCV's")
    print_table(header, (image_row(name, path, scratch) for name, path in files.items()))


def write_sample(path: Path, scale: int) -> None:
    random = np.random.default_rng(1)
    pixels = random.integers(100, 140, (720 * scale, 1280), "u1")
    if path.suffix == ".y4m":
        header = f"YUV4MPEG2 W1280 H{len(pixels)}\nFRAME\n".encode()
        path.write_bytes(header + pixels.tobytes() + pixels[::2].tobytes())
    elif path.suffix == ".bin":
        random.normal(0, 20, (120_000 * scale, 4)).astype("f4").tofile(path)
    else:
        cv2.imwrite(str(path), pixels)


def report_growth(scratch: Path) -> None:
    rows = []
    for suffix in (".png", ".tif", ".y4m", ".bin"):
        times = []
        for scale in (1, 10):
            write_sample(scratch / f"sample{suffix}", scale)
            times += ours_ms(scratch / f"sample{suffix}")
        rows.append((suffix, *times))
    print_table(("1280x720, or 120,000 points", "read ms", "at ten times the size"), rows)


def children_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def start_ms(command: str) -> float:
    return least_ms(lambda: run(command, "--version"), children_s)


def report(scratch: Path) -> None:
    cv2.setNumThreads(1)
    report_images(scratch)
    report_growth(scratch)
    times = sorted((start_ms(path.name), path.name) for path in BIN.iterdir())
    print_table(("start-up CPU ms", "command"), (times[0], times[-1]))
