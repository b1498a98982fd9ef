"""Curbs and decoys as plain bands of tone, for training mono-curbs.

synth's curbs all have joints and one kind of grain, and a classifier comes to rely on them. These
have only what every curb has: a face, a top, and something else behind.
"""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np

# The lower half of an equidistant fisheye lens that looks level.
WIDTH, HEIGHT, FOCAL, CENTRE_ROW = 800, 400, 300.0, 9.5
CENTRE_COLUMN = (WIDTH - 1) / 2
LENS = {"model": "fisheye", "width": WIDTH, "height": HEIGHT, "fx": FOCAL, "fy": FOCAL}
LENS.update(cx=CENTRE_COLUMN, cy=CENTRE_ROW, distortion=[0, 0, 0, 0])


def ground_per_height() -> tuple[np.ndarray, np.ndarray]:
    """How far ahead and to the left each pixel's ray lands."""
    u, v = np.meshgrid(np.arange(WIDTH) - CENTRE_COLUMN, np.arange(HEIGHT) - CENTRE_ROW)
    radius = np.hypot(u, v)
    aside = np.sin(radius / FOCAL) / radius
    down = np.maximum(v * aside, 0.01)
    return (np.cos(radius / FOCAL) / down).astype("f4"), (-u * aside / down).astype("f4")


def pixel(ahead: float, left: float, down: float) -> list[float]:
    scale = FOCAL * np.arctan2(np.hypot(left, down), ahead) / np.hypot(left, down)
    return [CENTRE_COLUMN - left * scale, CENTRE_ROW + down * scale]


def vary(random: np.random.Generator, tone: np.ndarray, low: float, high: float) -> np.ndarray:
    warmth = random.normal(0, random.choice([0.01, 0.08]))
    return tone * random.uniform(low, high) * np.array([1 - warmth, 1, 1 + warmth])


def add_decoys(
    random: np.random.Generator, image: np.ndarray, ahead: np.ndarray, to: float
) -> None:
    """Paint, shadows, joints and repairs, all with the road on both sides."""
    for _ in range(random.integers(4)):
        width = random.choice([0.02, 0.12, 0.3, 0.8]) * random.uniform(0.7, 1.4)
        start = random.uniform(0.4, max(to - 0.3 - width, 0.4))
        if start + width < to - 0.2:
            gain = vary(random, np.ones(3), *((0.3, 0.8) if random.random() < 0.5 else (1.2, 2.2)))
            image[(ahead > start) & (ahead < start + width)] *= gain


def add_grain(random: np.random.Generator, image: np.ndarray, ground: list[np.ndarray]) -> None:
    tile = random.standard_normal((256, 256), dtype=np.float32)
    per_m = random.uniform(15, 80)
    grain = cv2.remap(tile, *[(axis * per_m) % 255 for axis in ground], cv2.INTER_LINEAR)
    image *= 1 + grain[..., None] * random.uniform(0, 0.1)
    image[:] = cv2.GaussianBlur(image, (0, 0), random.uniform(0.5, 1.1))
    image += random.standard_normal(image.shape, dtype=np.float32) * random.uniform(0, 4)


def sketch(seed: int, rays: tuple[np.ndarray, np.ndarray], path: Path) -> dict[str, Any]:
    random = np.random.default_rng(seed)
    camera, slope = random.uniform(0.5, 1.1), random.uniform(-0.4, 0.4)
    distance, height = random.uniform(0.7, 6), random.uniform(0.05, 0.2)
    ground = [axis * camera for axis in rays]
    ahead, stretch = ground[0] - slope * ground[1], camera / (camera - height)
    road = vary(random, np.ones(3), 60, 150)
    top = vary(random, road, 0.95, 1.9)
    face = vary(random, top, *((0.35, 0.85) if random.random() < 0.8 else (1.1, 1.3)))
    beyond = top if random.random() < 0.25 else vary(random, top, 0.4, 1.05)
    image = np.full((HEIGHT, WIDTH, 3), road, np.float32)
    add_decoys(random, image, ahead, distance)
    image[ahead > distance] = face
    image[ahead > distance * stretch] = top
    image[ahead > (distance + random.uniform(0.12, 0.3)) * stretch] = beyond
    add_grain(random, image, ground)
    cv2.imwrite(str(path), image.clip(0, 255).astype(np.uint8))

    foot = [pixel(distance + slope * left, left, camera) for left in np.linspace(-1.5, 1.5, 61)]
    label = {"category": "road curb", "attributes": {"distance": distance, "height": height}}
    return {
        "name": path.name,
        "url": str(path),
        "sources": {"calibration": [str(path.parent / "calib.json")]},
        "mount": {"z": camera},
        "labels": [{**label, "poly2d": [{"vertices": foot, "closed": False}]}],
    }


def sketches(folder: Path, count: int) -> Iterator[dict[str, Any]]:
    """Writes the pictures, and yields their labelled records."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "calib.json").write_text(json.dumps({"schema": 1, "camera": LENS}))
    rays = ground_per_height()
    for seed in range(count):
        yield sketch(seed, rays, folder / f"{seed}.jpg")
