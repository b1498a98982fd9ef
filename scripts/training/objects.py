"""Road users with their viewpoints (Guindel 4), from KITTI's object labels."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, List, Sequence, Tuple

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from . import augment, data
from .detector import (
    PROPOSAL_STRIDE,
    VIEWPOINT_BINS,
    Detector,
    Proposals,
    best_proposals,
    cell_centres,
)
from .recipe import Batch, DataError, Losses, Recipe

CLASSES = ["car", "van", "truck", "pedestrian", "person_sitting", "cyclist", "tram"]
NEIGHBOURS = [["car", "van", "truck"], ["pedestrian", "person_sitting", "cyclist"]]
BACKGROUND = len(CLASSES)
IGNORED, ABSENT = -1, -2  # in place of a class
MAX_OBJECTS = 32
PROPOSALS, TRAINING_PROPOSALS, JITTERED_TRUTHS = 48, 20, 12
MIN_OVERLAP = 0.5
# The height at which frames are seen, the size of a crop, and the network's width.
SIZES = {"small": (208, (320, 160), 16), "paper": (384, (768, 320), 48)}


@dataclass
class Frame:
    image: Path
    objects: np.ndarray  # rows of x1, y1, x2, y2, class and viewpoint


def read_objects(path: Path) -> np.ndarray:
    rows = []
    try:
        for fields in filter(None, map(str.split, path.read_text().splitlines())):
            name = fields[0].lower()
            rows.append(
                [
                    *map(float, fields[4:8]),
                    CLASSES.index(name) if name in CLASSES else IGNORED,
                    float(fields[3]),
                ]
            )
        return np.array(rows, np.float32).reshape(len(rows), 6)
    except (ValueError, IndexError) as error:
        raise DataError(f"{path}: not a KITTI label file") from error


def read_drives(folder: Path) -> Dict[str, str]:
    """Each frame's raw drive, from frames.tsv or from the development kit's mapping folder."""
    if (folder / "frames.tsv").exists():
        rows = map(str.split, (folder / "frames.tsv").read_text().splitlines())
        return {row[0]: row[1] for row in rows if len(row) > 1}
    if (folder / "mapping").is_dir():
        drives = (folder / "mapping/train_mapping.txt").read_text().splitlines()
        order = (folder / "mapping/train_rand.txt").read_text().replace(",", " ").split()
        return {f"{i:06}": drives[int(line) - 1].split()[1] for i, line in enumerate(order)}
    return {}


def read_frames(folder: Path, hold_out: data.HoldOut) -> List[Frame]:
    folder = folder.parent if folder.name == "training" else folder
    drives = read_drives(folder)
    images = sorted((folder / "training/image_2").glob("*.[pj][np]g"))
    if not images:
        raise DataError(f"{folder}: no images in training/image_2")
    return [
        Frame(image, read_objects(folder / "training/label_2" / f"{image.stem}.txt"))
        for image in images
        if hold_out.keeps(image.name, drives.get(image.stem, ""))
    ]


def area(boxes: Tensor) -> Tensor:
    return (boxes[..., 2:] - boxes[..., :2]).clamp(min=0).prod(-1)


def shared_area(a: Tensor, b: Tensor) -> Tensor:
    return area(
        torch.cat([torch.max(a[..., :2], b[..., :2]), torch.min(a[..., 2:], b[..., 2:])], -1)
    )


def overlap(a: Tensor, b: Tensor) -> Tensor:
    shared = shared_area(a, b)
    return shared / (area(a) + area(b) - shared + 1e-6)


def box_loss(found: Tensor, truth: Tensor, weights: Tensor) -> Tensor:
    """Each side's error, in sizes of the true box."""
    size = (truth[..., 2:] - truth[..., :2]).clamp(min=4)
    errors = ((found - truth).abs() / torch.cat([size, size], -1)).sum(-1)
    return (errors.log1p() * weights).sum() / weights.sum().clamp(min=1)


def proposal_losses(proposals: Proposals, boxes: Tensor, classes: Tensor) -> Losses:
    """CenterNet's focal loss on a Gaussian about each centre, and boxes from the cells under it."""
    cells = cell_centres(proposals.centres)[None, :, None]
    middle = ((boxes[..., :2] + boxes[..., 2:]) / 2)[:, None]
    size = (boxes[..., 2:] - boxes[..., :2])[:, None]
    bells = -((cells - middle) / (size / 8).clamp(min=PROPOSAL_STRIDE / 2.5)).square().sum(3) / 2
    bells = (bells - bells.amax(1, keepdim=True)).exp() * (classes >= 0)[:, None]
    heat, owner = bells.max(2)
    ignored = (((cells - middle).abs() < size / 2).all(3) & (classes == IGNORED)[:, None]).any(2)

    logits = proposals.centres.flatten(1)
    missed = (heat == 1) * torch.sigmoid(-logits).square() * functional.softplus(-logits)
    false = ~ignored * (1 - heat) ** 4 * logits.sigmoid().square() * functional.softplus(logits)
    shares = (bells / bells.sum(1, keepdim=True).clamp(min=1)).gather(2, owner[..., None])[..., 0]
    truth = boxes.gather(1, owner[..., None].expand(-1, -1, 4))
    return {
        "centres": (missed + false).sum() / (heat == 1).sum().clamp(min=1),
        "proposals": 2 * box_loss(proposals.boxes, truth, shares),
    }


def jittered(boxes: Tensor, classes: Tensor) -> Tensor:
    picks = torch.multinomial((classes >= 0) + 1e-6, JITTERED_TRUTHS, replacement=True)
    picked = boxes.gather(1, picks[..., None].expand(-1, -1, 4))
    size = picked[..., 2:] - picked[..., :2]
    return picked + 0.12 * torch.randn_like(picked) * torch.cat([size, size], 2)


class Detections(nn.Module):
    def __init__(self, network: Detector) -> None:
        super().__init__()
        self.network = network

    def forward(self, image: Tensor) -> Tuple[Tensor, Tensor, Tensor]:
        features, proposals = self.network(image)
        scores, boxes = best_proposals(proposals, PROPOSALS)
        verdicts = self.network.judge(features, boxes)
        both_stages = verdicts.classes.softmax(1)[:, :BACKGROUND] * scores[0, :, None]
        return verdicts.boxes, both_stages.sqrt(), verdicts.viewpoints.softmax(2)


def class_weights(frames: Sequence[Frame]) -> Tensor:
    """Rare classes count for more (4.3); the background counts as the commonest."""
    classes = np.concatenate([frame.objects[:, 4] for frame in frames]).astype(int)
    counts = np.bincount(classes[classes >= 0], minlength=len(CLASSES)) + 1
    return torch.tensor([*(counts.max() / counts) ** 0.2, 1], dtype=torch.float32)


class Objects(Recipe):
    steps = 2500
    batch_size = 8
    output_names = ("boxes", "scores", "viewpoints")
    network: Detector

    def __init__(self, options: argparse.Namespace) -> None:
        super().__init__(options)
        self.frames = data.gather(options, read_frames)
        self.height, self.crop_size, width = SIZES[options.size]
        self.network = Detector(len(CLASSES), width)
        self.weights = class_weights(self.frames)

    def example(self, random: np.random.Generator, finishing: bool) -> List[np.ndarray]:
        frame = self.frames[random.integers(len(self.frames))]
        image, size = data.load(frame.image, self.height), self.crop_size
        zoom = self.height / data.stored_height(frame.image)
        scale_y = augment.log_uniform(random, 0.6, 1.5)
        scale_x, mirrored = scale_y * augment.log_uniform(random, 0.85, 1.18), random.random() < 0.5
        centre = (
            augment.crop_centre(random, image.shape[1], size[0] / scale_x),
            augment.crop_centre(random, image.shape[0], size[1] / scale_y, bias=3),
        )
        view = augment.view(centre, size, (-scale_x if mirrored else scale_x, scale_y))

        objects = frame.objects[:MAX_OBJECTS].copy()
        corners = augment.transform((objects[:, :4].reshape(-1, 2, 2) + 0.5) * zoom - 0.5, view)
        whole = np.sort(corners + 0.5, axis=1)
        cut = np.clip(whole, 0, size)
        seen = np.diff(cut, axis=1).prod((1, 2)) / (np.diff(whole, axis=1).prod((1, 2)) + 1e-6)
        objects[:, :4] = cut.reshape(-1, 4)
        objects[seen < 0.3, 4] = IGNORED
        if mirrored:
            objects[:, 5] = np.pi - objects[:, 5]
        padding = np.tile(
            np.array([0, 0, 0, 0, ABSENT, 0], np.float32), (MAX_OBJECTS - len(objects), 1)
        )
        crop = augment.recolour(random, cv2.warpAffine(image, view, size), permute=0.25)
        return [crop, np.vstack([objects, padding])]

    def verdict_losses(self, features: Tensor, regions: Tensor, objects: Tensor) -> Losses:
        boxes, classes = objects[:, None, :, :4], objects[:, None, :, 4]
        best, owner = (overlap(regions[:, :, None], boxes) * (classes >= 0)).flatten(0, 1).max(1)
        truth = objects.gather(1, owner.reshape(len(objects), -1, 1).expand(-1, -1, 6)).flatten(
            0, 1
        )
        found = best >= MIN_OVERLAP
        unlabelled = (shared_area(regions[:, :, None], boxes) * (classes == IGNORED)).amax(2)
        wanted = torch.where(found, truth[:, 4].long(), BACKGROUND)
        weights = self.weights.to(wanted.device)[wanted] * (
            found | (unlabelled < area(regions) / 2).flatten()
        )

        verdicts = self.network.judge(features, regions)
        entropy = functional.cross_entropy(verdicts.classes, wanted, reduction="none")
        bins = torch.arange(VIEWPOINT_BINS, device=wanted.device)
        apart = (truth[found, 5:] * VIEWPOINT_BINS / (2 * np.pi) - bins) % VIEWPOINT_BINS
        shares = (1 - torch.min(apart, VIEWPOINT_BINS - apart)).clamp(min=0)  # the two nearest bins
        own_class = verdicts.viewpoints[found, wanted[found]].log_softmax(1)
        return {
            "classes": (entropy * weights).sum() / weights.sum().clamp(min=1),
            "boxes": 2 * box_loss(verdicts.boxes, truth[:, :4], found.float()),
            "viewpoints": -0.3 * (shares * own_class).sum() / found.sum().clamp(min=1),
        }

    def losses(self, batch: Batch) -> Losses:
        image, objects = batch
        features, proposals = self.network(image)
        boxes, classes = objects[..., :4], objects[..., 4]
        regions = torch.cat(
            [best_proposals(proposals, TRAINING_PROPOSALS)[1].detach(), jittered(boxes, classes)], 1
        )
        return {
            **proposal_losses(proposals, boxes, classes),
            **self.verdict_losses(features, regions, objects),
        }

    def exported(self) -> nn.Module:
        return Detections(self.network)

    def description(self) -> Dict[str, Any]:
        return {
            "input": {
                "width": 4 * self.height,
                "height": self.height,
                "fit": "height",
                "multiple": 16,
                "resize": "area",
            },
            "output": {
                "kind": "regions",
                "classes": CLASSES,
                "neighbours": NEIGHBOURS,
                "min_score": 0.45,
                "max_overlap": 0.45,
            },
        }
