"""A small two-stage detector with class-aware viewpoint bins (Guindel 4).

The first stage proposes boxes from the peaks of a map of object centres, where the paper's has
anchors. The second samples features in each box, and gives its class, a better box and a viewpoint.
Boxes are x1, y1, x2, y2, in pixels from the image's outer edge.
"""

from typing import NamedTuple, Tuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from .layers import Residual, convolution, doubled

FEATURE_STRIDE, PROPOSAL_STRIDE = 4, 8
VIEWPOINT_BINS = 8
SAMPLES = 6  # along each side of a box
CONTEXT = 1.3  # the sampled area, in sides of the box
SHIFT_UNIT = 0.1  # of the second stage's corrections, in sides of the box


class Proposals(NamedTuple):
    centres: Tensor  # logits, by image, 1, row and column
    boxes: Tensor  # by image, cell and side


class Verdicts(NamedTuple):
    classes: Tensor  # logits, with the background last
    boxes: Tensor
    viewpoints: Tensor  # logits, by box, class and bin


def block(channels: int, dilation: int = 1) -> nn.Module:
    return Residual(
        convolution(channels, channels, dilation=dilation), convolution(channels, channels)[:2]
    )


def cell_centres(centres: Tensor) -> Tensor:
    """The x and y of each cell of a map of proposals."""
    rows, columns = centres.shape[2:]
    x = torch.arange(columns, device=centres.device).float().expand(rows, columns)
    y = torch.arange(rows, device=centres.device).float()[:, None].expand(rows, columns)
    return (torch.stack([x, y], 2).reshape(-1, 2) + 0.5) * PROPOSAL_STRIDE


def best_proposals(proposals: Proposals, count: int) -> Tuple[Tensor, Tensor]:
    """The scores and boxes of each image's highest peaks."""
    heat = proposals.centres.sigmoid()
    peaks = heat * (heat == functional.max_pool2d(heat, 3, 1, 1)).float()
    scores, cells = peaks.flatten(1).topk(count)
    return scores, torch.stack(
        [proposals.boxes[image].index_select(0, cells[image]) for image in range(len(cells))]
    )


class Detector(nn.Module):
    def __init__(self, classes: int, width: int) -> None:
        super().__init__()
        self.classes = classes
        self.quarter = nn.Sequential(
            convolution(3, width, stride=2),
            convolution(width, 2 * width, stride=2),
            convolution(2 * width, 2 * width),
        )
        self.eighth = nn.Sequential(convolution(2 * width, 4 * width, stride=2), block(4 * width))
        self.sixteenth = nn.Sequential(
            convolution(4 * width, 6 * width, stride=2),
            block(6 * width),
            block(6 * width, 2),
            convolution(6 * width, 4 * width, 1),
        )
        self.merge = convolution(4 * width, 4 * width)
        self.narrow = convolution(4 * width, 2 * width, 1)
        self.proposal_head = nn.Conv2d(4 * width, 5, 1)
        self.shared = nn.Sequential(
            nn.Linear(2 * width * SAMPLES**2, 10 * width),
            nn.ReLU(),
            nn.Linear(10 * width, 10 * width),
            nn.ReLU(),
        )
        self.class_head = nn.Linear(10 * width, classes + 1)
        self.box_head = nn.Linear(10 * width, 4)
        self.viewpoint_head = nn.Linear(10 * width, classes * VIEWPOINT_BINS)
        assert self.proposal_head.bias is not None
        nn.init.zeros_(self.proposal_head.weight)
        nn.init.constant_(self.proposal_head.bias[:1], -4)  # few cells hold an object

    def forward(self, image: Tensor) -> Tuple[Tensor, Proposals]:
        quarter = self.quarter(image)
        eighth = self.eighth(quarter)
        merged = self.merge(eighth + doubled(self.sixteenth(eighth)))
        raw = self.proposal_head(merged).float()
        terms = raw[:, 1:].flatten(2).transpose(1, 2)
        middle = cell_centres(raw) + terms[..., :2] * PROPOSAL_STRIDE
        half = terms[..., 2:].clamp(-4, 4).exp() * (2 * PROPOSAL_STRIDE)
        return (
            quarter + doubled(self.narrow(merged)),
            Proposals(raw[:, :1], torch.cat([middle - half, middle + half], 2)),
        )

    def judge(self, features: Tensor, boxes: Tensor) -> Verdicts:
        """Takes boxes by image, and answers for all of them in one list."""
        middle, size = (boxes[..., :2] + boxes[..., 2:]) / 2, boxes[..., 2:] - boxes[..., :2]
        steps = ((torch.arange(SAMPLES, device=boxes.device) + 0.5) / SAMPLES - 0.5) * CONTEXT
        pattern = torch.stack(
            [steps.expand(SAMPLES, SAMPLES), steps[:, None].expand(SAMPLES, SAMPLES)], 2
        ).reshape(-1, 2)
        extent = cell_centres(features)[-1] / PROPOSAL_STRIDE + 0.5
        grid = (middle[:, :, None] + size[:, :, None] * pattern) * 2 / FEATURE_STRIDE / extent - 1
        sampled = functional.grid_sample(features.float().contiguous(), grid, align_corners=False)
        shared = self.shared(sampled.transpose(1, 2).flatten(2).flatten(0, 1))
        shifts = self.box_head(shared).float() * SHIFT_UNIT
        return Verdicts(
            self.class_head(shared).float(),
            boxes.flatten(0, 1) + shifts * torch.cat([size, size], 2).flatten(0, 1),
            self.viewpoint_head(shared).float().reshape(-1, self.classes, VIEWPOINT_BINS),
        )
