"""DispNetC (Mayer et al. 2016), the stereo network of Guindel 5.1."""

import argparse
from functools import lru_cache
from pathlib import Path
from typing import Any, Dict, List, NamedTuple

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import augment, data
from .layers import convolution, doubled
from .recipe import Batch, DataError, Losses, Recipe

SHIFTS = 40  # of the correlation, at a quarter of the resolution
UNIT_PX = 32  # of the predictions, which keeps them near 1
LEVEL_WEIGHTS = (0.1, 0.2, 0.4, 1.0)  # from coarse to fine
PNG_STEPS_PER_PX = 256
SIZES = {"small": ((384, 96), 16), "paper": ((768, 320), 64)}  # a crop, and the network's width
# Left images, right images and disparities: of synth, KITTI 2015 and KITTI 2012.
LAYOUTS = [
    ("left", "right", "disparity"),
    ("image_2", "image_3", "disp_occ_0"),
    ("image_0", "image_1", "disp_occ"),
    ("colored_0", "colored_1", "disp_occ"),
]


class Pair(NamedTuple):
    left: Path
    right: Path
    truth: Path


def read_pairs(folder: Path, hold_out: data.HoldOut) -> List[Pair]:
    folder = folder / "training" if (folder / "training").is_dir() else folder
    for left, right, truth in LAYOUTS:
        if all((folder / name).is_dir() for name in (left, right, truth)):
            pairs = [
                Pair(image, folder / right / image.name, folder / truth / f"{image.stem}.png")
                for image in sorted((folder / left).iterdir())
                if hold_out.keeps(image.name)
            ]
            return [pair for pair in pairs if pair.truth.exists()]
    raise DataError(f"{folder}: none of " + "; ".join(", ".join(each) for each in LAYOUTS))


@lru_cache(data.CACHED_IMAGES // 10)
def load(pair: Pair) -> np.ndarray:
    """Both views in grey, as wayside matches them, and the disparity, or 0 where there is none."""
    views = [data.read_image(path, cv2.IMREAD_GRAYSCALE) for path in pair[:2]]
    truth = data.read_image(pair.truth, cv2.IMREAD_UNCHANGED)
    if not views[0].shape == views[1].shape == truth.shape:
        raise DataError(f"{pair.truth}: differs in size from its images")
    return np.dstack([*views, truth])


def correlate(left: Tensor, right: Tensor) -> Tensor:
    """Each pixel's mean product with the SHIFTS pixels up to it in the right view.

    One matrix product a row compares all its pixels. Read with lines one longer, the wanted band of
    that matrix becomes its first columns.
    """
    images, channels, rows, width = left.shape
    padded = functional.pad(right, (SHIFTS - 1, 0))
    products = left.permute(0, 2, 3, 1) @ padded.transpose(1, 2)
    skewed = functional.pad(products.flatten(2), (0, width)).reshape(images, rows, width, -1)
    return skewed[..., :SHIFTS].permute(0, 3, 1, 2) / channels


class DispNetC(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.features = nn.Sequential(
            convolution(1, width, 7, 2), convolution(width, 2 * width, 5, 2)[:2]
        )
        self.redirect = convolution(2 * width, width, 1)
        widths = [SHIFTS + width, 4 * width, 6 * width, 8 * width]
        self.down = nn.ModuleList(
            nn.Sequential(convolution(a, b, stride=2), convolution(b, b))
            for a, b in zip(widths, widths[1:])
        )
        widths.reverse()
        self.up = nn.ModuleList(convolution(a + b + 1, b) for a, b in zip(widths, widths[1:]))
        self.heads = nn.ModuleList(nn.Conv2d(each, 1, 3, padding=1) for each in widths)
        for weight in self.heads.parameters():
            nn.init.zeros_(weight)

    def forward(self, left: Tensor, right: Tensor) -> List[Tensor]:
        """Disparities in pixels of the input, from 1/32 to 1/4 of its resolution."""
        own = self.features(left)
        levels = [torch.cat([correlate(own, self.features(right)), self.redirect(own)], 1)]
        for down in self.down:
            levels.append(down(levels[-1]))
        features = levels.pop()
        predictions = [self.heads[0](features).float()]
        for level, up in enumerate(self.up, 1):
            coarse = functional.interpolate(predictions[-1], scale_factor=2.0, mode="bilinear")
            features = up(
                torch.cat([doubled(features), levels.pop(), coarse.to(features.dtype)], 1)
            )
            predictions.append(coarse + self.heads[level](features).float() / 2**level)
        return [UNIT_PX * each for each in predictions]


class Finest(nn.Module):
    def __init__(self, network: DispNetC) -> None:
        super().__init__()
        self.network = network

    def forward(self, left: Tensor, right: Tensor) -> Tensor:
        return self.network(left, right)[-1]


class Disparity(Recipe):
    steps = 1500
    batch_size = 4
    input_names = ("left", "right")
    output_names = ("disparity",)
    network: DispNetC

    def __init__(self, options: argparse.Namespace) -> None:
        super().__init__(options)
        self.pairs = data.gather(options, read_pairs)
        self.crop_size, width = SIZES[options.size]
        self.network = DispNetC(width)

    def example(self, random: np.random.Generator, finishing: bool) -> List[np.ndarray]:
        stack, size = load(self.pairs[random.integers(len(self.pairs))]), self.crop_size
        scale = augment.log_uniform(random, 0.7, 1.5)
        view = augment.view(
            (
                augment.crop_centre(random, stack.shape[1], size[0] / scale),
                augment.crop_centre(random, stack.shape[0], size[1] / scale, bias=2),
            ),
            size,
            (scale, scale),
        )
        gamma = augment.log_uniform(random, 0.7, 1.4)
        views = (cv2.warpAffine(stack, view, size)[..., :2] / np.float32(255)) ** gamma
        views *= np.float32(random.uniform(0.6, 1.3) * random.uniform(0.95, 1.05, 2))
        truth = cv2.warpAffine(stack, view, size, flags=cv2.INTER_NEAREST)[..., 2]
        return [
            views[None, ..., 0],
            views[None, ..., 1],
            truth[None] * np.float32(scale / PNG_STEPS_PER_PX),
        ]

    def losses(self, batch: Batch) -> Losses:
        left, right, truth = batch
        losses = {}
        for found, weight in zip(self.network(left, right), LEVEL_WEIGHTS):
            step = truth.shape[3] // found.shape[3]
            known = functional.avg_pool2d((truth > 0).float(), step)
            wanted = functional.avg_pool2d(truth, step) / known.clamp(min=1e-6)
            error = ((found - wanted).abs() * known).sum() / known.sum().clamp(min=1)
            losses[f"1/{step}"] = weight * error
        return losses

    def exported(self) -> nn.Module:
        return Finest(self.network)

    def description(self) -> Dict[str, Any]:
        return {
            "input": {
                "width": self.crop_size[0],
                "height": self.crop_size[1],
                "fit": "none",
                "multiple": 32,
                "channels": "gray",
            },
            "output": {"kind": "disparity"},
        }
