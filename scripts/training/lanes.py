"""The ERFNet row classifier of Valente 5, on strips of road seen from above.

A data set is a folder with labels.json, whose principal lines have `poly3d`, and strips/, which
`lanes-fisheye --strips` writes. As 5.7 proposes, a class is a bin of columns.
"""

import argparse
import json
from pathlib import Path
from typing import Any, Dict, List, NamedTuple, Tuple

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import augment, data
from .layers import Residual, convolution
from .recipe import Batch, DataError, Losses, Recipe

# The strip of lib/detect/networks/lane_rows.c.
ROWS, COLUMNS, ROW_M, COLUMN_M = 128, 192, 0.1, 0.03
BINS = 96
NO_LINE = -1.0
CONTINUITY_WEIGHT = 0.05
# The widths of the encoder's three stages and of the decoder, and the numbers of blocks in the
# second stage and of rounds of dilations in the third.
SIZES = {"small": ((8, 24, 32, 96), 1, 1), "paper": ((16, 64, 128, 128), 5, 2)}


class Strip(NamedTuple):
    image: Path
    line: np.ndarray  # columns and rows; empty if there is no line


def principal_line(record: Dict[str, Any]) -> np.ndarray:
    mount = record["mount"]
    outward = np.sign(np.sin(np.radians(mount["yaw"])))
    for label in record["labels"]:
        if label["category"] == "lane" and label["attributes"].get("principal"):
            x, y = np.array(label["poly3d"])[:, :2].T
            return (
                np.column_stack(
                    [outward * (y - mount["y"]) / COLUMN_M, ROWS / 2 - (x - mount["x"]) / ROW_M]
                )
                - 0.5
            )
    return np.zeros((0, 2))


def read_strips(folder: Path, hold_out: data.HoldOut) -> List[Strip]:
    if not (folder / "strips").is_dir():
        raise DataError(f"{folder}: has no strips/, which lanes-fisheye --strips writes")
    try:
        return [
            Strip((folder / "strips" / record["name"]).with_suffix(".png"), principal_line(record))
            for record in json.loads((folder / "labels.json").read_text())
            if hold_out.keeps(record["name"])
        ]
    except (ValueError, KeyError, TypeError) as error:
        raise DataError(f"{folder}/labels.json: not lanes with a mount ({error!r})") from error


def factorised(channels: int, dilation: int = 1, across: int = 3) -> nn.Module:
    """ERFNet's non-bottleneck-1D block."""

    def pair(step: int) -> List[nn.Module]:
        return [
            nn.Conv2d(channels, channels, (3, 1), padding=(step, 0), dilation=(step, 1)),
            nn.ReLU(inplace=True),
            nn.Conv2d(
                channels,
                channels,
                (1, across),
                padding=(0, step * (across // 2)),
                dilation=(1, step),
                bias=False,
            ),
            nn.BatchNorm2d(channels),
        ]

    return Residual(*pair(1), nn.ReLU(inplace=True), *pair(dilation))


def upsampler(inputs: int, outputs: int) -> nn.Module:
    return nn.ConvTranspose2d(inputs, outputs, (4, 1), stride=(2, 1), padding=(1, 0))


class RowClassifier(nn.Module):
    """Logits by bin and row; the last bin says that the row has no line."""

    def __init__(self, widths: Tuple[int, int, int, int], blocks: int, rounds: int) -> None:
        super().__init__()
        first, second, third, decoder = widths
        self.encoder = nn.Sequential(
            convolution(3, first, stride=2),
            convolution(first, second, stride=2),
            *(factorised(second) for _ in range(blocks)),
            convolution(second, third, stride=2),
            *(factorised(third, dilation) for dilation in (1, 2, 4, 8) * rounds),
        )
        self.decoder = nn.Sequential(convolution(third * COLUMNS // 8, decoder, 1))
        for _ in range(2):
            self.decoder.extend(
                [
                    upsampler(decoder, decoder),
                    nn.BatchNorm2d(decoder),
                    nn.ReLU(inplace=True),
                    factorised(decoder, across=1),
                ]
            )
        self.head = upsampler(decoder, BINS + 1)

    def forward(self, strip: Tensor) -> Tensor:
        by_row = self.encoder(strip).transpose(2, 3).flatten(1, 2)[..., None]
        return self.head(self.decoder(by_row))[..., 0].float()


def hide_part(random: np.random.Generator, strip: np.ndarray) -> None:
    """Blacks out a corner or an edge, as the vehicle's body and the image's border do."""
    centre = (int(random.uniform(-30, 0)), int(random.uniform(0, ROWS)))
    axes = (int(random.uniform(20, 45)), int(random.uniform(20, 120)))
    cv2.ellipse(strip, centre, axes, random.normal(0, 8), 0, 360, (0, 0, 0), cv2.FILLED)


class Lanes(Recipe):
    steps = 2500
    batch_size = 16
    output_names = ("rows",)

    def __init__(self, options: argparse.Namespace) -> None:
        super().__init__(options)
        self.strips = data.gather(options, read_strips)
        self.network = RowClassifier(*SIZES[options.size])

    def example(self, random: np.random.Generator, finishing: bool) -> List[np.ndarray]:
        strip = self.strips[random.integers(len(self.strips))]
        across, along = augment.log_uniform(random, 0.75, 1.5), augment.log_uniform(
            random, 0.8, 1.6
        )
        centre = (COLUMNS / 2 / across + random.uniform(-30, 8), ROWS / 2 + random.normal(0, 6))
        view = augment.view(centre, (COLUMNS, ROWS), (across, along * random.choice([-1, 1])))
        view[0] += random.normal(0, 0.1) * (view[1] - [0, 0, ROWS / 2])  # turns the road a little
        image = cv2.warpAffine(data.load(strip.image, ROWS), view, (COLUMNS, ROWS))
        if random.random() < 0.4:
            hide_part(random, image)
        seen = image.max(2) > 0
        if random.random() < 0.4:
            image = augment.cast_shadow(random, image)
        image = augment.recolour(random, image) * seen[..., None]

        bins = np.full(ROWS, NO_LINE)
        if len(strip.line):
            x, y = augment.transform(strip.line, view).T
            rows, order = np.arange(ROWS), np.argsort(y)
            columns = np.interp(rows, y[order], x[order], left=-1, right=-1)
            inside = (columns >= 0) & (columns < COLUMNS)
            inside[inside] = seen[rows[inside], columns[inside].astype(int)]
            bins[inside] = (columns[inside] + 0.5) * BINS / COLUMNS
        return [image, bins.astype(np.float32)]

    def losses(self, batch: Batch) -> Losses:
        strip, truth = batch
        logits = self.network(strip)
        present = truth != NO_LINE
        centres = torch.arange(BINS, device=truth.device)[:, None] + 0.5
        wanted = (-(centres - truth[:, None]).square()).softmax(1) * present[:, None]
        wanted = torch.cat([wanted, ~present[:, None]], 1)

        # Equation 5.3's companion: hops between rows cost, unless the label has them too.
        places = (logits[:, :BINS].softmax(1) * centres).sum(1)
        linked = present[:, 1:] & present[:, :-1]
        hops = functional.relu(places.diff().abs() - truth.diff().abs()) * linked
        return {
            "rows": -(wanted * logits.log_softmax(1)).sum(1).mean(),
            "continuity": CONTINUITY_WEIGHT * hops.mean(),
        }

    def exported(self) -> nn.Module:
        return nn.Sequential(self.network, nn.Softmax(1))

    def description(self) -> Dict[str, Any]:
        return {
            "input": {"width": COLUMNS, "height": ROWS, "fit": "stretch"},
            "output": {"kind": "rows", "min_score": 0.5},
        }
