"""Finds frames and their line labels in Scalabel (BDD100K) lists, and reads images."""

import argparse
import json
from dataclasses import dataclass, field
from fnmatch import fnmatch
from functools import lru_cache
from pathlib import Path
from typing import Any, Callable, Dict, Iterator, List, Optional, Sequence, Tuple, TypeVar

import cv2
import numpy as np

from .recipe import DataError

CACHED_IMAGES = 6000
BDD_SIZE = (1280, 720)
BEZIER_POINTS = 12

Item = TypeVar("Item")

# Where a data set keeps its training labels and images.
LAYOUTS = [
    ("labels.json", "left"),  # synth
    ("labels.json", "images"),
    ("curbs_from_masks.json", "images"),
    ("labels/lane/polygons/lane_train.json", "images/100k/train"),  # BDD100K 2020
    ("labels/bdd100k_labels_images_train.json", "images/100k/train"),  # BDD100K 2018
]


@dataclass
class Line:
    category: str
    points: np.ndarray  # shares of the image's width and height, from its outer edge
    attributes: Dict[str, Any]


@dataclass
class Frame:
    image: Path
    lines: List[Line] = field(default_factory=list)
    classes: Optional[Path] = None  # 0 other, 1 road, 2 sidewalk, 3 terrain, 255 unlabelled


def read_image(path: Path, flags: int = cv2.IMREAD_COLOR) -> np.ndarray:
    image = cv2.imread(str(path), flags)
    if image is None:
        raise DataError(f"{path}: cannot be read as an image")
    return cv2.cvtColor(image, cv2.COLOR_BGR2RGB) if flags == cv2.IMREAD_COLOR else image


@lru_cache(CACHED_IMAGES)
def load(path: Path, height: int, mask: bool = False) -> np.ndarray:
    """An RGB image or a mask, scaled to `height`. The caller must not change it."""
    image = read_image(path, cv2.IMREAD_GRAYSCALE if mask else cv2.IMREAD_COLOR)
    size = (round(image.shape[1] * height / image.shape[0]), height)
    return cv2.resize(image, size, interpolation=cv2.INTER_NEAREST if mask else cv2.INTER_AREA)


@lru_cache(None)
def stored_height(path: Path) -> int:
    return int(read_image(path).shape[0])


def in_pixels(line: Line, image: np.ndarray) -> np.ndarray:
    return line.points * image.shape[1::-1] - 0.5


def flatten(vertices: np.ndarray, types: str) -> np.ndarray:
    """A vertex followed by two of type C starts a cubic Bezier curve."""
    t = np.linspace(0, 1, BEZIER_POINTS)[1:, None]
    basis = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    parts, at = [vertices[:1]], 0
    while at + 1 < len(vertices):
        curved = types[at + 1 : at + 3] == "CC" and at + 3 < len(vertices)
        parts.append(basis @ vertices[at : at + 4] if curved else vertices[at + 1 : at + 2])
        at += 3 if curved else 1
    return np.vstack(parts)


def lines_of(record: Dict[str, Any]) -> Iterator[Line]:
    size = (record["size"]["width"], record["size"]["height"]) if record.get("size") else BDD_SIZE
    for label in record.get("labels") or []:
        attributes = label.get("attributes") or {}
        category = label["category"]
        if attributes.get("laneType") == "road curb":
            category = "road curb"
        elif "laneDirection" in attributes and category != "road curb":
            category = "lane"
        for outline in label.get("poly2d") or []:
            points = flatten(np.array(outline["vertices"], float), outline.get("types", ""))
            yield Line(category, (points + 0.5) / size, attributes)


class HoldOut:
    def __init__(self, patterns: Sequence[str]) -> None:
        self.patterns = patterns
        self.unused = set(patterns)

    def keeps(self, *names: str) -> bool:
        matched = {each for each in self.patterns if any(fnmatch(name, each) for name in names)}
        self.unused -= matched
        return not matched


def gather(options: argparse.Namespace, read: Callable[[Path, HoldOut], List[Item]]) -> List[Item]:
    """The frames of every data set, less those held out."""
    hold_out = HoldOut(options.hold_out)
    frames = [frame for folder in options.data for frame in read(folder, hold_out)]
    if hold_out.unused:  # a slip here would put test frames into training unnoticed
        raise DataError(f"--hold-out {min(hold_out.unused)} matches no frame")
    if not frames:
        raise DataError("no frames are left to train on")
    print(f"training on {len(frames)} frames", flush=True)
    return frames


def find_layout(folder: Path) -> Tuple[Path, Path]:
    for labels, images in LAYOUTS:
        if (folder / labels).is_file() and (folder / images).is_dir():
            return folder / labels, folder / images
    raise DataError(f"{folder}: none of " + ", ".join(f"{a} with {b}/" for a, b in LAYOUTS))


def read_frames(folder: Path, hold_out: HoldOut) -> List[Frame]:
    labels, images = find_layout(folder)
    frames = []
    try:
        for record in json.loads(labels.read_text()):
            name = record["name"]
            mask = (folder / "masks" / name).with_suffix(".png")
            if hold_out.keeps(name):
                frames.append(
                    Frame(images / name, list(lines_of(record)), mask if mask.exists() else None)
                )
    except (ValueError, KeyError, TypeError) as error:
        raise DataError(f"{labels}: not a list of Scalabel frames ({error!r})") from error
    return frames
