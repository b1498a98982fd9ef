"""One small, typical run of each command, for the tests that go through them all."""

import json
import os

import numpy as np

from harness import ROOT, run
from probe import SAMPLES

COMMANDS = sorted(path.stem for path in (ROOT / "cmd").glob("*.c"))

# `make stress-test` tries everything, where `make test` takes a part.
EXHAUSTIVE = bool(os.environ.get("WAYSIDE_EXHAUSTIVE"))

STREET = ("potholes=1", "pothole_at_m=8", "pothole_width_m=1", "bumps=1", "parked_cars=2")

# Run in the folder that `prepare` fills. A command that is not here reads the street.
ARGUMENTS = {
    "calib": [SAMPLES / "calibrations/opencv-1.yml", SAMPLES / "calibrations/opencv-2.yml"],
    "disparity": ["street", "-o", "out"],
    "lanes-fisheye": ["lanes"],
    "lidar-boxes": ["scan.bin"],
    "metrics": ["curbs", "--labels", "street/labels.json", "truth.jsonl"],
    "mono-curbs": ["approach"],
    "objects": ["street", "--boxes", "street/labels.json"],
    "overlay": ["truth.jsonl", "-o", "out"],
    "synth": ["-o", "out/scene", "-n", 1, "--size", 64],
}


def arguments(command):
    return ARGUMENTS.get(command, ["street"])


def write_scan(path):
    """Level ground, and the corner of a car."""
    random = np.random.default_rng(1)
    ground = random.uniform([2, -8, -1.72, 0], [20, 8, -1.68, 1], (4000, 4))
    back = random.uniform([8, 2, -1.4, 0], [8.03, 3.8, -0.2, 1], (400, 4))
    side = random.uniform([8, 2, -1.4, 0], [12, 2.03, -0.2, 1], (400, 4))
    np.r_[ground, back, side].astype("f4").tofile(path)


def prepare(folder):
    street = [word for setting in STREET for word in ("--set", f"street.{setting}")]
    run("synth", "-o", folder / "street", "-n", 2, "--size", 400, *street)
    for scene in ("lanes", "approach"):
        run("synth", "-o", folder / scene, "-n", 2, "--size", 400, "--scene", scene)
    write_scan(folder / "scan.bin")
    with open(folder / "truth.jsonl", "w") as records:
        for frame in json.loads((folder / "street/labels.json").read_text()):
            frame.update(url=f"street/left/{frame['name']}", schema=1)
            frame.update(sources={"calibration": ["street/calib.json"]})
            print(json.dumps(frame), file=records)
