"""Remakes models/tlights.json, or cross-validates its recipe.

    python3 -m scripts.train_tlights [--cross-validate [--without-udacity]] [--keep DIR]

Each labelled frame is learned as it is and in several disguises: mirrored, zoomed, shifted, with
another exposure, white balance and haze, and with signals drawn in or recoloured.
"""

import argparse
import json
import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
import yaml  # type: ignore[import]
from numpy.random import Generator

from bench.harness import DATA, ROOT, Record, print_table, records, run, score
from scripts.drawn_signals import Box, Image, paste

FOLDS = 4
DISGUISES = 11
BDD_LABELS = DATA / "bdd100k/labels/lights.model-labelled.json"
UDACITY = DATA / "udacity-lights"
# The recording is cut where the signal changes state or the car turns away, so that no fold is
# tested on a neighbour of a frame that it has learned.
UDACITY_CUTS = (78, 130, 190)

Light = tuple[str, Box]  # the state is "none" for a light to ignore


@dataclass
class Frame:
    path: Path
    fold: int
    lights: list[Light]


def bdd_light(label: Record) -> Light:
    attributes, box = label["attributes"], label["box2d"]
    state = "none" if attributes.get("ignored") else attributes["trafficLightColor"]
    return state, (box["x1"], box["y1"], box["x2"], box["y2"])


def bdd_frames() -> list[Frame]:
    labels = {frame["name"]: frame["labels"] for frame in json.loads(BDD_LABELS.read_text())}
    return [
        Frame(
            path,
            zlib.crc32(path.name[:8].encode()) % FOLDS,
            [bdd_light(label) for label in labels.get(path.name, [])],
        )
        for path in sorted((DATA / "bdd100k/images").rglob("*.jpg"))
    ]


def udacity_frames() -> list[Frame]:
    lights: dict[Path, list[Light]] = {}
    for entry in yaml.safe_load((UDACITY / "real_data_annotations.yaml").read_text()):
        box = entry["annotations"][0]
        x, y = box["xmin"], box["ymin"]
        corners = (x, y, x + box["x_width"], y + box["y_height"])
        lights[UDACITY / entry["filename"]] = [(box["class"].lower(), corners)]
    return [
        Frame(path, int(np.searchsorted(UDACITY_CUTS, int(path.stem[4:]))), lights.get(path, []))
        for path in sorted(UDACITY.glob("*/*.jpg"))
    ]


def reframe(image: Image, lights: list[Light], random: Generator) -> tuple[Image, list[Light]]:
    height, width = image.shape[:2]
    zoom = 2 ** random.uniform(-0.35, 0.6)
    scale = np.array([zoom * random.choice((-1, 1)) * random.uniform(0.93, 1.07), zoom])
    centre = np.array([width, height]) / 2
    shift = centre - scale * centre + random.normal(0, 0.07, 2) * (width, height)
    # Black borders: a mirrored one would show lights that have no label.
    image = cv2.warpAffine(image, np.column_stack([np.diag(scale), shift]), (width, height))
    moved = []
    for state, box in lights:
        (x1, y1), (x2, y2) = np.sort(np.reshape(box, (2, 2)) * scale + shift, axis=0)
        whole = x1 > -2 and y1 > -2 and x2 < width + 2 and y2 < height + 2
        moved.append((state if whole else "none", (x1, y1, x2, y2)))
    return image, moved


def expose(image: Image, random: Generator) -> Image:
    """As another camera might have. White stays white, since it is clipped."""
    levels = np.linspace(0, 1, 256)[:, None] * max(1, random.uniform(0.7, 1.35))
    curves = levels.clip(0, 1) ** (2 ** random.uniform(-0.4, 0.35) * random.uniform(0.93, 1.07, 3))
    haze = max(0, random.uniform(-0.3, 0.3))
    table = (255.49 * (haze + (1 - haze) * curves)).astype(np.uint8)
    saturation = random.uniform(0.75, 1.25)
    mixing = saturation * np.eye(3) + (1 - saturation) / 3
    return cv2.transform(cv2.LUT(image, table[None]), mixing)


def redden(image: Image, lights: list[Light], random: Generator) -> None:
    """Turns some green lamps red. At night, when no housing shows, only the place tells a red
    signal from a tail light, and green ones show the places."""
    for index, (state, (x1, y1, x2, y2)) in enumerate(lights):
        x, y, reach = (x1 + x2) / 2, (y1 + y2) / 2, 1.5 * max(x2 - x1, y2 - y1)
        others = (box for k, (_, box) in enumerate(lights) if k != index)
        alone = all(max(abs(b[0] - x), abs(b[1] - y)) > reach + b[2] - b[0] for b in others)
        if state == "green" and alone and y2 - y1 < 1.8 * (x2 - x1) and random.random() < 0.6:
            rows, columns = (slice(max(int(at - reach), 0), int(at + reach)) for at in (y, x))
            window = image[rows, columns]
            greenish = window[..., 1] > window[..., 2]
            _, green, red = window[greenish].T.astype(np.float32)
            blue = red + (green - red) * random.uniform(-0.1, 0.2)
            window[greenish] = np.column_stack([blue, red, green]).clip(0, 255)
            lights[index] = ("red", (x1, y1, x2, y2))


def add_signals(image: Image, lights: list[Light], random: Generator) -> None:
    height, width = image.shape[:2]
    for _ in range(2):
        lens_px = 2 ** random.uniform(2.6, 5.2)
        reach = int(4 * lens_px)
        x, y = int(random.integers(reach, width - reach)), int(random.integers(reach, height // 2))
        if all(x + reach < b[0] or x - reach > b[2] or y + reach < b[1] for _, b in lights):
            lights.append(paste(image, x, y, lens_px, random))


def label_of(light: Light) -> Record:
    return {
        "category": "traffic light",
        "attributes": {"trafficLightColor": light[0]},
        "box2d": dict(zip(("x1", "y1", "x2", "y2"), map(float, light[1]))),
    }


def write_disguises(frames: list[Frame], folder: Path) -> None:
    """DISGUISE-FRAME.jpg for each, and labels.json."""
    labelled = []
    for number, frame in enumerate(frames):
        original = cv2.imread(str(frame.path))
        is_dark = original[: len(original) // 2].mean() < 60
        for disguise in range(DISGUISES + 1):
            random = np.random.default_rng([number, disguise])
            image, lights = original, frame.lights
            if disguise:
                image, lights = reframe(image, lights, random)
                if is_dark and disguise % 2:
                    redden(image, lights, random)
                elif not is_dark and disguise % 3 == 0:
                    add_signals(image, lights, random)
                image = expose(image, random)
            name = f"{disguise}-{number}.jpg"
            cv2.imwrite(str(folder / name), image, [cv2.IMWRITE_JPEG_QUALITY, 90])
            labelled.append({"name": name, "labels": [label_of(light) for light in lights]})
    (folder / "labels.json").write_text(json.dumps(labelled))


def train(numbers: list[int], folder: Path, model: Path) -> None:
    paths = [folder / f"{k}-{number}.jpg" for k in range(DISGUISES + 1) for number in numbers]
    run("tlights", "--train", model, "--labels", folder / "labels.json", *paths)


def state_is_right(record: Record) -> bool:
    """Of a Udacity frame, whose folder is its state, by the light with the best score."""
    states = [label["attributes"]["trafficLightColor"] for label in record["labels"]]
    return bool((states or ["nolight"])[0] == Path(record["url"]).parent.name)


def cross_validate(frames: list[Frame], learned: int, folder: Path) -> None:
    """Only the first `learned` frames are ever trained on."""
    for fold in range(FOLDS):
        numbers = [n for n in range(learned) if frames[n].fold != fold]
        train(numbers, folder, folder / f"fold{fold}.json")
    rows = []
    for method in ("learned", "thesis"):
        on_bdd, on_udacity = "", ""
        for fold in range(FOLDS):
            options = ("--method", method, "--model", folder / f"fold{fold}.json")
            paths = [frame.path for frame in frames if frame.fold == fold]
            on_bdd += run("tlights", *options, *(p for p in paths if UDACITY not in p.parents))
            on_udacity += run("tlights", *options, *(p for p in paths if UDACITY in p.parents))
        bdd = score("lights", BDD_LABELS, on_bdd)
        right = [state_is_right(record) for record in records(on_udacity)]
        rows.append((method, bdd["sensitivity"], bdd["precision"], f"{sum(right)} of {len(right)}"))
    print_table(("method", "BDD sensitivity", "BDD precision", "Udacity states right"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cross-validate", action="store_true", help="by ride; writes no model")
    parser.add_argument("--without-udacity", action="store_true", help="never train on it")
    parser.add_argument("--keep", type=Path, help="keep the disguises here, and reuse them")
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    bdd = bdd_frames()
    frames = bdd + udacity_frames()
    learned = len(bdd if arguments.without_udacity else frames)
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        if not (folder / "labels.json").exists():
            write_disguises(frames, folder)
        if arguments.cross_validate:
            cross_validate(frames, learned, folder)
        else:
            train(list(range(learned)), folder, ROOT / "models/tlights.json")


if __name__ == "__main__":
    main()
