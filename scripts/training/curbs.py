"""Curb segmentation (Ghidini 5).

Where frames have class masks, the network also learns road and sidewalk, as outputs that are not
exported: with a few hundred frames, thin lines alone teach too little.
"""

import argparse
from typing import Any, Dict, List, Tuple

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import augment, data
from .enet import ENet
from .recipe import Batch, Losses, Recipe

FRAME_SIZE = (512, 288)
CROP_SIZE = (320, 192)
LINE_WIDTH_PX = 6
ROAD, CLASSES, UNLABELLED = 1, 4, 255
SUBPIXEL_BITS = 4
# The weights of road and curb pixels, where others have 1 (her equation 5.5).
PIXEL_WEIGHTS = {"paper": (50.0, 30.0), "small": (2.0, 4.0)}


def draw_lines(
    frame: data.Frame, image: np.ndarray, view: np.ndarray, size: Tuple[int, int]
) -> Tuple[np.ndarray, np.ndarray]:
    """Masks of the curbs, and of lane markings and drivable areas."""
    curbs, drivable = np.zeros((2, size[1], size[0]), np.uint8)
    for line in frame.lines:
        points = augment.transform(data.in_pixels(line, image), view)
        fixed = [np.round(points * (1 << SUBPIXEL_BITS)).astype(np.int32)]
        if line.category == "drivable area":
            cv2.fillPoly(drivable, fixed, 1, shift=SUBPIXEL_BITS)
        elif line.category in ("road curb", "lane"):
            cv2.polylines(
                curbs if line.category == "road curb" else drivable,
                fixed,
                False,
                1,
                LINE_WIDTH_PX,
                shift=SUBPIXEL_BITS,
            )
    return curbs, drivable


class CurbProbability(nn.Module):
    def __init__(self, network: ENet) -> None:
        super().__init__()
        self.network = network

    def forward(self, image: Tensor) -> Tensor:
        return torch.sigmoid(self.network(image)[:, :1])


class Curbs(Recipe):
    steps = 3600
    batch_size = 8
    output_names = ("curb",)
    network: ENet

    def __init__(self, options: argparse.Namespace) -> None:
        super().__init__(options)
        self.frames = data.gather(options, data.read_frames)
        self.network = ENet(1 + CLASSES, narrow=options.size == "small")

    def example(self, random: np.random.Generator, finishing: bool) -> List[np.ndarray]:
        frame = self.frames[random.integers(len(self.frames))]
        image = data.load(frame.image, FRAME_SIZE[1])
        size = FRAME_SIZE if finishing or self.options.size == "paper" else CROP_SIZE
        scale_y = augment.log_uniform(random, 0.7, 1.4)
        scale_x = scale_y * augment.log_uniform(random, 0.75, 1.33)
        centre = (
            augment.crop_centre(random, image.shape[1], size[0] / scale_x),
            augment.crop_centre(random, image.shape[0], size[1] / scale_y, bias=3),
        )
        view = augment.view(
            centre, size, (scale_x * random.choice([-1, 1]), scale_y), random.normal(0, 0.05)
        )

        crop = cv2.warpAffine(image, view, size)
        if random.random() < 0.3:
            crop = augment.cast_shadow(random, crop)
        classes = (
            data.load(frame.classes, FRAME_SIZE[1], mask=True)
            if frame.classes
            else np.full(image.shape[:2], UNLABELLED, np.uint8)
        )
        classes = cv2.warpAffine(
            classes, view, size, flags=cv2.INTER_NEAREST, borderValue=UNLABELLED
        )
        curbs, drivable = draw_lines(frame, image, view, size)
        stride = self.network.stride
        shares = [
            cv2.resize(
                mask * np.uint8(255),
                None,
                fx=1 / stride,
                fy=1 / stride,
                interpolation=cv2.INTER_AREA,
            )
            for mask in (curbs, (drivable | (classes == ROAD)) > curbs)
        ]
        return [
            augment.recolour(random, crop, permute=0.25),
            *shares,
            classes[stride // 2 :: stride, stride // 2 :: stride],
        ]

    def losses(self, batch: Batch) -> Losses:
        image, curb, road, classes = batch
        curb, road = curb / 255, road / 255
        logits = self.network(image).float().contiguous()
        road_weight, curb_weight = PIXEL_WEIGHTS[self.options.size]
        wanted, unwanted = curb_weight * curb, 1 - curb + (road_weight - 1) * road
        entropy = wanted * functional.softplus(-logits[:, 0]) + unwanted * functional.softplus(
            logits[:, 0]
        )
        regions = functional.cross_entropy(
            logits[:, 1:], classes.long(), ignore_index=UNLABELLED, reduction="none"
        )
        return {"curb": entropy.sum() / (wanted + unwanted).sum(), "regions": 0.5 * regions.mean()}

    def exported(self) -> nn.Module:
        return CurbProbability(self.network)

    def description(self) -> Dict[str, Any]:
        return {
            "input": {
                "width": FRAME_SIZE[0],
                "height": FRAME_SIZE[1],
                "fit": "height",
                "multiple": 8,
                "resize": "area",
            },
            "output": {"kind": "mask", "name": "curb", "activation": "none"},
        }
