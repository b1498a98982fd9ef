"""The work of dem-curbs and barriers after matching, on one thread, beside OpenCV's matching."""

import statistics
import time
from pathlib import Path

import cv2

from bench.harness import DATA, peak_memory_mb, print_table, records, run, stage_ms
from bench.speed.disparity import peer

SEQUENCE = DATA / "kitti-odometry/sequences/06"


def opencv_ms(matched: str) -> float:
    cv2.setNumThreads(1)
    times = []
    for record in records(matched)[:5]:
        pair = [cv2.imread(path, 0) for path in (record["url"], record["sources"]["right"])]
        start = time.perf_counter()
        peer().compute(*pair)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def report(scratch: Path) -> None:
    matched = run("disparity", "-o", scratch / "maps", SEQUENCE)
    (scratch / "matched.jsonl").write_text(matched)
    matching_ms = opencv_ms(matched)
    rows = []
    for command, stage in (("dem-curbs", "curbs"), ("barriers", "barriers")):
        for motion, options in (("poses", ()), ("images", ("--poses", "images"))):
            timed = run(command, "-j", 1, "--timing", *options, stdin=matched)
            spent_ms = stage_ms(timed, "mount", "motion", stage)
            memory = peak_memory_mb(command, "-j", 1, *options, scratch / "matched.jsonl")
            rows.append((command, motion, spent_ms, f"1/{matching_ms / spent_ms:.0f}", memory))
    header = ("command", "motion from", "ms", f"of OpenCV's {matching_ms:.0f} ms", "peak MB")
    print_table(header, rows)
