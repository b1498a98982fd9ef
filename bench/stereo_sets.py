"""The stereo pairs that have true disparities, and how maps are scored on them."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

import cv2
import numpy as np

from bench.harness import DATA, Word, records, run

KITTI = DATA / "kitti2015/training"
# The scenes, a third of the frames, on which no setting was tuned.
HELD_OUT = {13, 14, 15, 16, 17, 43, 46, 49, 51, 156, 193, 198}
ROAD_LABEL = 7


@dataclass(frozen=True)
class Pair:
    left: Path
    right: Path
    truth: np.ndarray  # NaN where there is none
    road: Optional[np.ndarray] = None


@dataclass(frozen=True)
class Accuracy:
    """In percent, but for the road's medians."""

    d1: float
    density: float
    over_1px: float
    road_median_px: float
    road_scatter_px: float  # the same, about the mean error of the surroundings


def read_gray(path: Path) -> np.ndarray:
    return cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)


def read_map(path: Path) -> np.ndarray:
    if path.suffix == ".pfm":
        _, size, _, floats = path.read_bytes().split(b"\n", 3)
        width, height = map(int, size.split())
        values = np.frombuffer(floats, "<f4").reshape(height, width)[::-1]
        return np.where(np.isinf(values), np.nan, values)
    steps = cv2.imread(str(path), cv2.IMREAD_UNCHANGED).astype(np.float32)
    return np.where(steps > 0, steps / 256, np.nan)


def kitti() -> list[Pair]:
    return [
        Pair(
            left,
            KITTI / "image_3" / left.name,
            read_map(KITTI / "disp_noc_0" / left.name),
            read_gray(KITTI / "semantic" / left.name) == ROAD_LABEL,
        )
        for left in sorted(KITTI.glob("image_2/*.png"))
    ]


def is_held_out(pair: Pair) -> bool:
    return int(pair.left.name[:6]) in HELD_OUT


def driving_stereo() -> list[Pair]:
    stems = sorted(str(p).removesuffix("left.jpg") for p in DATA.glob("drivingstereo/*left.jpg"))
    return [
        Pair(Path(f"{s}left.jpg"), Path(f"{s}right.jpg"), read_map(Path(f"{s}disparity.png")))
        for s in stems
    ]


def middlebury() -> list[Pair]:
    def pair(folder: Path, names: tuple[str, str, str], truth: np.ndarray) -> Pair:
        left, right, mask = (folder / f"{name}.png" for name in names)
        return Pair(left, right, np.where(read_gray(mask) == 255, truth, np.nan))

    pairs = []
    for folder in sorted(DATA.glob("middlebury/v2/*")):
        scale = int((folder / "info.txt").read_text().split()[0])
        truth = read_gray(folder / "groundtruth.png") / scale
        pairs.append(pair(folder, ("imL", "imR", "nonocc"), truth))
    for folder in sorted(DATA.glob("middlebury/trainingQ/*")):
        pairs.append(pair(folder, ("im0", "im1", "mask0nocc"), read_map(folder / "disp0GT.pfm")))
    return pairs


def our_map(pair: Pair, scratch: Path, *options: Word) -> np.ndarray:
    output = ("-o", scratch, "--map-format", "pfm")
    (record,) = records(run("disparity", pair.left, "--right", pair.right, *output, *options))
    return read_map(Path(record["sources"]["disparity"]))


def fill_holes(disparity: np.ndarray) -> np.ndarray:
    """As KITTI does: with the smaller of the nearest values in the row."""
    known, columns = ~np.isnan(disparity), np.arange(disparity.shape[1])
    before = np.maximum.accumulate(np.where(known, columns, 0), axis=1)
    after = np.minimum.accumulate(np.where(known, columns, columns[-1])[:, ::-1], axis=1)[:, ::-1]
    sides = (np.take_along_axis(disparity, side, axis=1) for side in (before, after))
    return np.nan_to_num(np.fmin(*sides))


def local_mean(error: np.ndarray, where: np.ndarray) -> np.ndarray:
    window = (101, 31)
    weight = (where & (np.abs(error) < 2)).astype(np.float32)
    return cv2.blur(np.nan_to_num(error) * weight, window) / (cv2.blur(weight, window) + 1e-6)


def accuracy(results: Iterable[tuple[Pair, np.ndarray]]) -> Accuracy:
    """Pooled over the pixels of all pairs."""
    counts = np.zeros(4)
    road, scatter = [], []
    for pair, disparity in results:
        error = fill_holes(disparity) - pair.truth
        known, size = ~np.isnan(pair.truth), np.abs(error)
        wrong = (size > 3) & (size > 0.05 * pair.truth)
        counts += [m.sum() for m in (known, wrong, known & ~np.isnan(disparity), size > 1)]
        if pair.road is not None:
            on_road = pair.road & known
            road.append(size[on_road])
            scatter.append(np.abs(error - local_mean(error, on_road))[on_road])
    medians = (float(np.median(np.concatenate(e))) if e else np.nan for e in (road, scatter))
    return Accuracy(*(100 * counts[1:] / counts[0]), *medians)
