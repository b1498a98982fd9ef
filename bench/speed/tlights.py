"""Time for a 1280x720 frame after decoding, beside the first steps of the thesis in OpenCV."""

import time
from pathlib import Path

import cv2
import numpy as np

from bench.harness import DATA, peak_memory_mb, print_table, records, run

IMAGES = DATA / "bdd100k/images"
REPEATS = 3


def our_ms(method: str) -> list[float]:
    """Each frame's least time."""
    runs = [run("tlights", "-j", 1, "--timing", "--method", method, IMAGES) for _ in range(REPEATS)]
    times = [[record["timing"]["lights"] for record in records(text)] for text in runs]
    return [min(frame) for frame in zip(*times)]


def peer_ms(path: Path) -> float:
    """HSL, three thresholds and their components, in the upper half."""
    image = cv2.imread(str(path))[:360]
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        hls = cv2.cvtColor(image, cv2.COLOR_BGR2HLS)
        for hue in (0, 15, 70):
            mask = cv2.inRange(hls, np.array([hue, 80, 120]), np.array([hue + 15, 220, 255]))
            cv2.connectedComponentsWithStats(mask)
        times.append(1000 * (time.perf_counter() - start))
    return min(times)


def report(scratch: Path) -> None:
    cv2.setNumThreads(1)
    times = {method: our_ms(method) for method in ("learned", "thesis")}
    times["OpenCV: HSL and components only"] = [peer_ms(path) for path in IMAGES.rglob("*.jpg")]
    rows = [(name, *np.percentile(ms, (50, 95)).tolist()) for name, ms in times.items()]
    print_table(("one thread", "median ms", "95th percentile"), rows)
    print(f"Peak memory: {peak_memory_mb('tlights', '-j', 1, IMAGES):.0f} MB\n")
