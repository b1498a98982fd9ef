import json

import cv2
import numpy as np
import pytest
from onnx.helper import make_node

from harness import DATA, labels_of, needs_data, run
from test_networks import save


def trace(tmp_path, image, *options):
    """Through a network whose probability is the image's brightness, at half its size."""
    model = save(
        tmp_path / "m.onnx",
        [make_node("Identity", ["x"], ["y"])],
        ["y"],
        {
            "input": {"fit": "height", "height": 150, "multiple": 16, "resize": "area"},
            "output": {"kind": "mask"},
        },
    )
    cv2.imwrite(str(tmp_path / "image.png"), cv2.GaussianBlur(image, (0, 0), 3))
    record = run("deep-curbs", tmp_path / "image.png", "--model", model, *options).records[0]
    return [np.array(label["poly2d"][0]["vertices"]) for label in labels_of(record, "road curb")]


def test_a_line_is_traced_along_its_middle_and_over_a_dip(tmp_path):
    image = cv2.line(np.zeros((300, 500), np.uint8), (50, 250), (450, 50), 255, 10)
    image[:, 247:253] = 0
    cv2.circle(image, (60, 60), 8, 255, cv2.FILLED)
    cv2.line(image, (200, 280), (480, 280), 90, 10)
    (line,) = trace(tmp_path, image, "-o", tmp_path / "masks")
    assert np.abs(line[1:-1, 1] - (275 - line[1:-1, 0] / 2)).max(initial=0) < 3
    assert np.abs(line[[0, -1]] - [(50, 250), (450, 50)]).max() < 12
    mask = cv2.imread(str(tmp_path / "masks/image.png"), cv2.IMREAD_UNCHANGED)
    assert (mask.shape, mask[200, 150], mask[280, 300]) == ((300, 500), 255, 0)


def test_a_ring_is_traced_once(tmp_path):
    (ring,) = trace(tmp_path, cv2.circle(np.zeros((300, 500), np.uint8), (250, 150), 80, 255, 10))
    assert np.abs(np.hypot(*(ring - (250, 150)).T) - 80).max() < 4
    assert np.hypot(*np.diff(ring, axis=0).T).sum() == pytest.approx(2 * np.pi * 80, rel=0.06)


def test_the_built_in_network_finds_a_street_s_curbs(tmp_path):
    run("synth", "-o", tmp_path, "-n", 2, "--size", 800, "--seed", 77)
    found = run("deep-curbs", tmp_path)
    score = run(
        "metrics",
        "curbs",
        "--labels",
        tmp_path / "labels.json",
        "--format",
        "json",
        stdin=found.stdout,
    ).json
    assert score["length_recall"] > 80 and score["length_precision"] > 70


@pytest.mark.parametrize("shape", [(1, 1), (288, 512), (900, 2), (3, 60)])
def test_blank_frames_of_any_shape_have_no_curbs(tmp_path, shape):
    cv2.imwrite(str(tmp_path / "image.png"), np.full(shape, 128, np.uint8))
    assert run("deep-curbs", tmp_path / "image.png").records[0]["labels"] == []


@needs_data
def test_twinlitenet_gives_the_reference_s_lane_mask(tmp_path):
    folder = DATA / "onnx"
    image = json.loads((folder / "reference.json").read_text())["TwinLiteNet.onnx"]["input_image"]
    record = run(
        "deep-curbs",
        folder / image,
        "--model",
        folder / "TwinLiteNet.onnx",
        "--category",
        "lane",
        "-o",
        tmp_path,
    ).records[0]
    mask = cv2.imread(record["sources"]["mask"], cv2.IMREAD_GRAYSCALE) > 0
    expected = cv2.imread(str(folder / "reference/TwinLiteNet_ll.png"), cv2.IMREAD_GRAYSCALE) > 0
    assert (mask != expected).sum() <= 2
    assert len(labels_of(record, "lane")) >= 2
