"""Remakes models/mono-curbs.json from rendered approaches, sketches and real streets.

parking-surround is held out, and so is WoodScape, whose terms are proprietary.
"""

import argparse
import json
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from curb_sketches import sketches

ROOT = Path(__file__).resolve().parent.parent
Record = dict[str, Any]

# Seed, frames, width, and the camera's height and pitch.
RENDERS = [(1000, 200, 1280, 0.65, 15), (2000, 300, 960, 0.95, 35), (3000, 400, 960, 0.65, 15)]
SKETCHES = 400
KITTI_MOUNT = {"x": 0, "y": 0, "z": 1.65, "roll": 0, "pitch": 0, "yaw": 0}


def frames_of(path: Path) -> list[Record]:
    content = json.loads(path.read_text())
    frames: list[Record] = content["frames"] if isinstance(content, dict) else content
    return frames


def record(frame: Record, images: Path, calibration: Path) -> Record:
    return {
        "name": frame["name"],
        "url": str(images / frame["name"]),
        "sources": {"calibration": [str(calibration)]},
        "labels": frame["labels"],
    }


def rendered(programs: Path, work: Path) -> Iterator[Record]:
    for seed, count, width, height_m, pitch_deg in RENDERS:
        folder = work / f"approach-{seed}"
        if not (folder / "labels.json").exists():
            options = (
                f"--scene approach --independent --jpeg -n {count} --seed {seed} --size {width}"
            )
            mount = f"--set mount.z={height_m} --set mount.pitch_deg={pitch_deg}"
            line = [str(programs / "synth"), *options.split(), *mount.split(), "-o", str(folder)]
            subprocess.run(line, check=True)
        for frame in frames_of(folder / "labels.json"):
            yield record(frame, folder / "left", folder / "calib.json")


def real(data: Path) -> Iterator[Record]:
    labels = ROOT / "annotations"
    for frame in frames_of(labels / "tongji-surround/lanes-curbs.model-labelled.json"):
        camera = Path(frame["name"]).stem[-1]
        root = data / "tongji-surround"
        yield record(frame, root / "samples", root / f"calib/{camera}.json")
    for frame in frames_of(labels / "kitti-road/training/boundaries.model-labelled.json"):
        stem, root = Path(frame["name"]).stem, data / "kitti-road/training"
        yield {**record(frame, root / "image_2", root / f"calib/{stem}.txt"), "mount": KITTI_MOUNT}


def through_another_camera(frame: Record, path: Path, seed: int) -> Record:
    """Vehicle cameras are noisy, and sharpen and stretch their pictures hard. Without such copies
    the SVM learns that whatever is rough is no curb."""
    if not path.exists():
        random = np.random.default_rng(seed)
        image = cv2.imread(frame["url"]).astype(np.float32)
        for size_px in (0.6, 1.5):
            grain = random.standard_normal(image.shape[:2], dtype=np.float32)
            grain = cv2.GaussianBlur(grain, (0, 0), size_px) * size_px * random.uniform(0, 0.2)
            image *= 1 + grain[..., None]
        blurred = cv2.GaussianBlur(image, (0, 0), random.uniform(1, 2.5))
        image += random.uniform(0.5, 2.5) * (image - blurred)
        image = 255 * (image.clip(0, 255) / 255) ** random.uniform(0.8, 1.5)
        path.parent.mkdir(parents=True, exist_ok=True)
        cv2.imwrite(str(path), image.astype(np.uint8), [cv2.IMWRITE_JPEG_QUALITY, 88])
    return {**frame, "url": str(path)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of real data sets")
    parser.add_argument("--work", type=Path, required=True, help="where renders are kept")
    parser.add_argument("--bin", type=Path, default=ROOT / "build/bin")
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "models/mono-curbs.json")
    arguments = parser.parse_args()
    renders, streets = list(rendered(arguments.bin, arguments.work)), list(real(arguments.data))
    records = [*renders[::2], *streets, *sketches(arguments.work / "sketches", SKETCHES)]
    for index, frame in enumerate(renders[1::2] + streets):
        records.append(through_another_camera(frame, arguments.work / f"rough/{index}.jpg", index))
    subprocess.run(
        [arguments.bin / "mono-curbs", "--train", arguments.output],
        input="".join(json.dumps(frame) + "\n" for frame in records),
        text=True,
        stdout=subprocess.DEVNULL,
        check=True,
    )


if __name__ == "__main__":
    main()
