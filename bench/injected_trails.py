"""Adds faint trails to the real frames that have none, and counts how many leo-streaks recovers.

    python3 -m bench.injected_trails [--trials N] [--plot FILE.png]

A trail's signal-to-noise is that of the ideal matched filter. The noise is measured round the trail
in two ways: `line` is the scatter of that filter on the lines beside it, and `pixel` is what the
pixels' scatter would give if they were independent. They agree on raw sensor data. In JPEG and
video frames neighbouring pixels are correlated, so that `pixel` promises more than is there.
"""

import argparse
import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from astropy.io import fits
from numpy.random import Generator

from bench.harness import DATA, Record, print_table, records, run

Image = np.ndarray[Any, Any]

FOLDER = DATA / "streaks"
LABELS = FOLDER / "streaks.model-labelled.json"
LENGTH_PX = 200
TOLERANCE_PX = 10
FWHM_PER_SIGMA = 2.3548
# A trail is as wide as the stars, at half height.
STAR_WIDTH_PX = {"telescope": 5.0}
USUAL_STAR_WIDTH_PX = 2.5


@dataclass
class Sky:
    name: str
    pixels: Image
    noise: Image  # the pixels less their background
    sigma_px: float


def read_sky(name: str) -> Sky:
    if name.endswith((".jpg", ".png")):
        pixels = cv2.imread(str(FOLDER / name), cv2.IMREAD_ANYDEPTH).astype(np.float32)
    else:
        pixels = fits.getdata(FOLDER / name).astype(np.float32)
    coarse = cv2.resize(pixels, None, fx=1 / 16, fy=1 / 16, interpolation=cv2.INTER_AREA)
    background = cv2.resize(cv2.medianBlur(coarse, 5), pixels.shape[::-1])
    width = STAR_WIDTH_PX.get(name.split("/")[0], USUAL_STAR_WIDTH_PX)
    return Sky(name, pixels, pixels - background, width / FWHM_PER_SIGMA)


def empty_skies() -> list[Sky]:
    return [read_sky(f["name"]) for f in json.loads(LABELS.read_text()) if not f["labels"]]


def place(sky: Sky, random: Generator) -> Image:
    """Two ends, clear of the borders, where most captions and trees are."""
    size = np.array(sky.pixels.shape[::-1])
    while True:
        angle = random.uniform(0, np.pi)
        half = np.array([np.cos(angle), np.sin(angle)]) * LENGTH_PX / 2
        ends = random.uniform(0, size) + np.array([-half, half])
        if (abs(ends / size - 0.5) < 0.4).all():
            return ends


def along_and_aside(ends: Image, x: Image, y: Image) -> tuple[Image, Image]:
    dx, dy = (ends[1] - ends[0]) / LENGTH_PX
    x, y = x - ends[0, 0], y - ends[0, 1]
    return x * dx + y * dy, y * dx - x * dy


def scatter(values: Image) -> float:
    """A standard deviation that stars do not raise."""
    for _ in range(6):
        values = values[abs(values - values.mean()) <= 3 * values.std()]
    return float(values.std()) / 0.985


def unit_trail(sky: Sky, ends: Image, noise: str) -> tuple[Image, Image, Image]:
    """Rows, columns and values of a trail with a signal-to-noise of 1."""
    reach, piece_px = 80, 25
    low = np.maximum(ends.min(0) - reach, 0).astype(int)
    high = np.minimum(ends.max(0) + reach, sky.pixels.shape[::-1]).astype(int)
    y, x = np.mgrid[low[1] : high[1], low[0] : high[0]]
    along, aside = along_and_aside(ends, x, y)
    near = (along >= 0) & (along < LENGTH_PX) & (abs(aside) < reach)
    y, x, along, aside = y[near], x[near], along[near], aside[near]
    shape = np.exp(-0.5 * (aside / sky.sigma_px) ** 2)
    values = sky.noise[y, x]
    sigma = scatter(values)
    if noise == "line":
        # The filter's output on short pieces of the parallel lines, with stars left out.
        starless = np.where(abs(values) < 3.5 * sigma, values, 0)
        cell = (along // piece_px * 8 * reach + (aside + reach) * 4 // 1).astype(int)
        taps = np.exp(-0.5 * (np.arange(-40, 41) / 4 / sky.sigma_px) ** 2)
        sums = np.convolve(np.bincount(cell, starless), taps, "same")
        energy = np.convolve(np.bincount(cell), taps**2, "same")
        inside = energy > energy.max() / 2
        sigma = scatter(sums[inside] / np.sqrt(energy[inside]))
    return y, x, shape * sigma / np.linalg.norm(shape)


def lies_on(label: Record, ends: Image) -> tuple[bool, bool]:
    """By the line rule: whether the detection is right, and whether it finds the trail."""
    vertices = label["poly2d"][0]["vertices"]
    along, aside = along_and_aside(ends, *np.linspace(vertices[0], vertices[-1], 300).T)
    near = np.hypot(along - along.clip(0, LENGTH_PX), aside) <= TOLERANCE_PX
    covered = np.ptp((along[near]).clip(0, LENGTH_PX)) if near.any() else 0
    return bool(near.mean() >= 1 / 3), bool(covered >= LENGTH_PX / 3)


def recover(sky: Sky, snr: float, noise: str, trials: int, scratch: Path) -> tuple[int, int]:
    """How many trails were found, and how many other detections there were."""
    placed, paths = [], []
    for trial in range(trials):
        ends = place(sky, np.random.default_rng([trial, *sky.name.encode()]))
        y, x, values = unit_trail(sky, ends, noise)
        pixels = sky.pixels.copy()
        pixels[y, x] += snr * values
        paths.append(scratch / f"{trial}.pfm")
        cv2.imwrite(str(paths[-1]), pixels)
        placed.append(ends)
    found = false = 0
    for ends, record in zip(placed, records(run("leo-streaks", *paths))):
        verdicts = [lies_on(label, ends) for label in record["labels"]]
        found += any(finds for _, finds in verdicts)
        false += sum(not right for right, _ in verdicts)
    return found, false


def plot(path: Path, snrs: Sequence[float], curves: dict[str, list[float]]) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="tight")
    axes = figure.subplots()
    for name, percents in curves.items():
        axes.plot(snrs, percents, "o-", label=name)
    axes.set(xlabel=f"signal-to-noise of a {LENGTH_PX} px trail", ylabel="recovered, %")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=10, help="for each frame and level")
    parser.add_argument("--snr", type=float, nargs="+", default=[6, 8, 10, 14, 20, 30])
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    skies, snrs, trials = empty_skies(), arguments.snr, arguments.trials
    curves: dict[str, list[float]] = {}
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for noise in ("line", "pixel"):
            for kind in ("raw", "JPEG"):
                chosen = [sky for sky in skies if sky.name.endswith(".jpg") == (kind == "JPEG")]
                trails = trials * len(chosen)
                attempt = partial(recover, noise=noise, trials=trials, scratch=Path(scratch))
                counts = np.sum([[attempt(sky, snr) for sky in chosen] for snr in snrs], axis=1)
                name = f"{len(chosen)} {kind} frames, {noise} noise"
                curves[name] = (100 * counts[:, 0] / trails).tolist()
                false_rate = counts[:, 1].mean() / trails
                rows.append([name, *(round(p) for p in curves[name]), false_rate])
    print_table(["% found at", *(f"{snr:g}" for snr in snrs), "false a frame"], rows)
    if arguments.plot:
        plot(arguments.plot, snrs, curves)


if __name__ == "__main__":
    main()
