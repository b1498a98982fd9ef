"""Time and memory for a megapixel: on the real frames, and on drawn ones up to 10,000 x 10,000."""

from pathlib import Path

import cv2
import numpy as np

from bench.harness import DATA, Word, peak_memory_mb, print_table, records, run

SIDES_PX = (1000, 3000, 10000)


def ms_per_megapixel(repeats: int, *arguments: Word) -> float:
    runs = [records(run("leo-streaks", "-j", 1, "--timing", *arguments)) for _ in range(repeats)]
    ms = sum(min(record["timing"]["streaks"] for record in frame) for frame in zip(*runs))
    return float(ms / sum(r["size"]["width"] * r["size"]["height"] / 1e6 for r in runs[0]))


def write_sky(path: Path, side: int) -> None:
    """Noise, 500 stars a megapixel, and a trail."""
    random = np.random.default_rng(side)
    light = np.zeros((side, side), np.float32)
    stars = side * side // 2000
    light.flat[random.integers(light.size, size=stars)] = 10 ** random.uniform(2, 4.5, stars)
    cv2.line(light, (side // 10, side // 5), (side // 2, side - 9), 100)
    light = cv2.GaussianBlur(light, None, 1.2) + 1000
    light += 10 * random.standard_normal(light.shape, np.float32)
    cv2.imwrite(str(path), light.astype(np.uint16))


def report(scratch: Path) -> None:
    real = DATA / "streaks"
    rows: list[tuple[str, float, object]] = [
        (f"real frames, {method}", ms_per_megapixel(3, "--method", method, real), "")
        for method in ("matched", "thesis")
    ]
    for side in SIDES_PX:
        path = scratch / "sky.pgm"
        write_sky(path, side)
        per_pixel = peak_memory_mb("leo-streaks", "-j", 1, path) * 2**20 / side**2
        rows.append((f"drawn, {side} x {side}", ms_per_megapixel(2, path), per_pixel))
    print_table(("one thread", "ms a megapixel", "peak bytes a pixel"), rows)
