"""Small rendered streets for the tests of synth and of the road's surface."""

import json

import cv2
import numpy as np

from harness import run


def render(folder, *options, **street):
    """Returns the true frames."""
    settings = [word for item in street.items() for word in ("--set", "street.%s=%s" % item)]
    run("synth", "-o", folder, *options, *settings)
    return json.loads((folder / "labels.json").read_text())


def render_through(folder, baseline, mount, camera, *options, **street):
    calibration = folder.with_suffix(".json")
    rig = {"baseline": baseline, "mount": mount, "camera": {"model": "pinhole", **camera}}
    calibration.write_text(json.dumps({"schema": 1, **rig}))
    return render(folder, "--calib", calibration, "--gray", *options, **street)


def render_lane(folder, *options, **street):
    """Only the lane ahead, as sharply as KITTI's cameras see it."""
    camera = {"width": 400, "height": 160, "fx": 720, "fy": 720, "cx": 180, "cy": -42}
    return render_through(folder, 0.54, {"z": 1.65}, camera, *options, trees=0, houses=0, **street)


def filled(label, shape):
    mask = np.zeros(shape, np.uint8)
    vertices = np.round(np.array(label["poly2d"][0]["vertices"]) * 16).astype(np.int32)
    return cv2.fillPoly(mask, [vertices], 1, shift=4) > 0


def overlap(first, second):
    return (first & second).sum() / (first | second).sum()
