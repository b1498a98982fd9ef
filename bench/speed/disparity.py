"""Accuracy, speed and memory of the matcher, beside OpenCV's SGBM in 3-way mode."""

import json
import resource
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from subprocess import PIPE, Popen
from typing import Any

import cv2
import numpy as np

from bench import stereo_sets as sets
from bench.harness import BIN, DATA, Word, peak_memory_mb, print_table, run

PRESETS = ("default", "fast", "accurate")
THREADS = (1, 2)
DISPARITIES = 128
RANGE = ("--disparity-range", f"0:{DISPARITIES - 1}")
REPEATS = 3


def peer(disparities: int = DISPARITIES) -> Any:
    return cv2.StereoSGBM_create(  # type: ignore[attr-defined, unused-ignore]
        numDisparities=disparities,
        blockSize=5,
        P1=200,
        P2=800,
        uniquenessRatio=10,
        speckleWindowSize=100,
        speckleRange=2,
        mode=cv2.STEREO_SGBM_MODE_SGBM_3WAY,
    )


def peer_map(pair: sets.Pair, disparities: int) -> np.ndarray:
    """With the left border padded, which OpenCV would leave blank."""
    padding = ((0, 0), (disparities, 0))
    left, right = (np.pad(sets.read_gray(p), padding, "edge") for p in (pair.left, pair.right))
    sixteenths = peer(disparities).compute(left, right)[:, disparities:]
    return np.where(sixteenths < 0, np.nan, sixteenths / 16)


def report_accuracy(scratch: Path) -> None:
    rows = []
    for data, pairs, disparities in (
        ("KITTI 2015", sets.kitti(), DISPARITIES),
        ("DrivingStereo", sets.driving_stereo(), DISPARITIES),
        ("Middlebury", sets.middlebury(), 64),
    ):
        for matcher in ("OpenCV", *PRESETS):
            if matcher == "OpenCV":
                results = [(p, peer_map(p, disparities)) for p in pairs]
            else:
                results = [(p, sets.our_map(p, scratch, "--preset", matcher)) for p in pairs]
            parts = {data: results}
            if data == "KITTI 2015":
                parts["  held out"] = [result for result in results if sets.is_held_out(result[0])]
            for name, part in parts.items():
                found = sets.accuracy(part)
                road = (found.road_median_px, found.road_scatter_px)
                medians = ("" if np.isnan(value) else f"{value:.3f}" for value in road)
                rows.append((name, matcher, found.d1, found.density, found.over_1px, *medians))
    header = ("data", "matcher", "D1 %", "density %", "over 1 px %", "road px", "road scatter px")
    print_table(header, rows)


def report_edges(scratch: Path) -> None:
    """Filling the holes of a sparse map says little, so only matched points are judged."""
    pairs, rows = sets.kitti(), []
    for fit in ("parabola", "v"):
        options = ("--method", "edges", "--set", f"disparity.edges.subpixel_fit={fit}")
        found = np.concatenate([sets.our_map(p, scratch, *options).ravel() for p in pairs])
        truth = np.concatenate([p.truth.ravel() for p in pairs])
        error = np.abs(found - truth)
        wrong = 100 * ((error > 3) & (error > 0.05 * truth)).sum() / np.isfinite(error).sum()
        points = int(np.isfinite(found).sum()) // len(pairs)
        milliseconds = float(np.median(our_times_ms(*options, *RANGE, "-j", 1)))
        rows.append((fit, points, wrong, float(np.nanmedian(error)), milliseconds))
    print_table(("edges, KITTI 2015", "points a pair", "D1 %", "median px", "ms, -j 1"), rows)


def peer_times_ms(threads: int) -> list[float]:
    cv2.setNumThreads(threads)
    matcher, times = peer(), []
    for path in sorted(sets.KITTI.glob("image_2/*.png")):
        left, right = sets.read_gray(path), sets.read_gray(sets.KITTI / "image_3" / path.name)
        start = time.perf_counter()
        matcher.compute(left, right)
        times.append(1000 * (time.perf_counter() - start))
    return times


@cache
def kitti_records() -> list[str]:
    return run("disparity", sets.KITTI, "--preset", "fast").splitlines(keepends=True)


def our_times_ms(*options: Word) -> list[float]:
    """Frames are fed one at a time, so that no decoding competes for the cores, as for the peer."""
    line, times = [str(BIN / "disparity"), "--timing", *map(str, options)], []
    with Popen(line, stdin=PIPE, stdout=PIPE, text=True, bufsize=1) as process:
        assert process.stdin and process.stdout
        for record in kitti_records():
            process.stdin.write(record)
            times.append(json.loads(process.stdout.readline())["timing"]["disparity"])
    return times


def typical_ms(measure: Callable[[], list[float]]) -> float:
    """The median over the pairs of each one's best time."""
    return float(np.median(np.min([measure() for _ in range(REPEATS)], axis=0)))


def instruction_sets() -> list[str]:
    flags = Path("/proc/cpuinfo").read_text().split()
    needs = {"avx2": "avx2", "avx512": "avx512_bitalg", "neon": "asimd"}
    return [name for name, flag in needs.items() if flag in flags] or ["scalar"]


def report_speed() -> None:
    peer_ms = [typical_ms(partial(peer_times_ms, threads)) for threads in THREADS]
    rows: list[list[object]] = [["OpenCV", "", *(cell for ms in peer_ms for cell in (ms, 1.0))]]
    variants = [(preset, ("--preset", preset, *RANGE)) for preset in PRESETS]
    for name, options in (*variants, ("default, range found", ())):
        for cpu in instruction_sets():
            rows.append([name, cpu])
            for threads, theirs in zip(THREADS, peer_ms):
                ours = typical_ms(partial(our_times_ms, *options, "--cpu", cpu, "-j", threads))
                rows[-1] += [ours, theirs / ours]
    columns = (text for threads in THREADS for text in (f"ms, -j {threads}", "times OpenCV"))
    print_table(("matcher", "instructions", *columns), rows)


def peer_file_to_file(scratch: Path, path: Path) -> None:
    left, right = sets.read_gray(path), sets.read_gray(sets.KITTI / "image_3" / path.name)
    steps = np.maximum(peer().compute(left, right), 0).astype(np.uint16) * 16
    cv2.imwrite(str(scratch / path.name), steps)


def cpu_seconds() -> float:
    usages = (resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def report_throughput(scratch: Path) -> None:
    """From PNG files to PNG files on two cores. OpenCV is given a frame for each."""
    paths = sorted(sets.KITTI.glob("image_2/*.png"))

    def run_peer() -> None:
        cv2.setNumThreads(1)
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(partial(peer_file_to_file, scratch), paths))

    jobs: dict[str, Callable[[], object]] = {"OpenCV": run_peer}
    for preset in PRESETS:
        options = ("--preset", preset, "-j", 2, "-o", scratch, *RANGE)
        jobs[preset] = partial(run, "disparity", sets.KITTI, *options)
    rows = []
    for name, job in jobs.items():
        trials = []
        for _ in range(REPEATS):
            start, cpu_start = time.perf_counter(), cpu_seconds()
            job()
            seconds = time.perf_counter() - start
            trials.append((len(paths) / seconds, (cpu_seconds() - cpu_start) / seconds))
        rows.append((name, *max(trials)))
    print_table(("files to files", "frames a second", "cores busy"), rows)


def report_memory(scratch: Path) -> None:
    large = [scratch / "large-left.pgm", scratch / "large-right.pgm"]
    for source, path in zip(("im0.png", "im1.png"), large):
        image = sets.read_gray(DATA / "middlebury/trainingQ/Motorcycle" / source)
        # Four copies, enlarged: disparities reach 245 px.
        cv2.imwrite(str(path), cv2.resize(np.tile(image, (2, 2)), (6000, 4000)))
    cases: dict[str, tuple[Word, ...]] = {
        "one KITTI pair": (sets.KITTI, "--frames", "0:1"),
        "35 KITTI pairs": (sets.KITTI,),
        "6000x4000, 0:319": (large[0], "--right", large[1], "--disparity-range", "0:319"),
    }
    rows = [
        (name, peak_memory_mb("disparity", "-j", 2, "-o", scratch / "maps", *arguments))
        for name, arguments in cases.items()
    ]
    print_table(("default, -j 2", "peak MB"), rows)


def report(scratch: Path) -> None:
    report_accuracy(scratch)
    report_speed()
    report_edges(scratch)
    report_throughput(scratch)
    report_memory(scratch)
