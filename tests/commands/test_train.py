"""Each recipe takes a few steps, and its export then gives in C what PyTorch computes."""

import json
import runpy
import shutil
import sys

import cv2
import numpy as np
import pytest

from harness import ROOT, run

torch = pytest.importorskip("torch")
sys.path.insert(0, str(ROOT / "scripts"))
SCRIPT = runpy.run_path(str(ROOT / "scripts/train"))


def train(recipe, folder, model, *options):
    """The trained network, as it is exported."""
    words = [
        recipe,
        folder,
        "-o",
        model,
        "--steps",
        2,
        "--batch",
        2,
        "--rate",
        0.3,
        "-j",
        1,
        "--device",
        "cpu",
        "--float32",
        *options,
    ]
    return SCRIPT["train"](SCRIPT["parse_options"](list(map(str, words)))).exported().eval()


def tensor_of(path, flags=cv2.IMREAD_COLOR):
    image = np.atleast_3d(cv2.imread(str(path), flags))[..., ::-1] / np.float32(255)
    return torch.from_numpy(image).permute(2, 0, 1)[None]


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    folder = tmp_path_factory.mktemp("street")
    run("synth", "-o", folder, "-n", 2, "--size", "320x288", "--gray")
    return folder


def test_curbs_resume_exactly_and_run_in_c(tmp_path, street):
    network = train("curbs", street, tmp_path / "whole.onnx")
    train("curbs", street, tmp_path / "parts.onnx", "--stop-at", 1)
    assert (tmp_path / "parts.onnx").read_bytes() != (tmp_path / "whole.onnx").read_bytes()
    train("curbs", street, tmp_path / "parts.onnx")
    assert (tmp_path / "parts.onnx").read_bytes() == (tmp_path / "whole.onnx").read_bytes()

    image = street / "left/000000.png"
    run("deep-curbs", image, "--model", tmp_path / "whole.onnx", "-o", tmp_path, "--probabilities")
    expected = cv2.resize(255 * network(tensor_of(image))[0, 0].detach().numpy(), (320, 288))
    assert np.ptp(expected) > 3
    assert (
        np.abs(cv2.imread(str(tmp_path / image.name), cv2.IMREAD_GRAYSCALE) - expected).max() < 0.6
    )


def test_disparity_runs_in_c(tmp_path, street):
    network = train("disparity", street, tmp_path / "m.onnx")
    run(
        "disparity",
        street,
        "--frames",
        "0:1",
        "--model",
        tmp_path / "m.onnx",
        "-o",
        tmp_path,
        "--map-format",
        "pfm",
    )
    views = [
        tensor_of(street / side / "000000.png", cv2.IMREAD_GRAYSCALE) for side in ("left", "right")
    ]
    expected = cv2.resize(network(*views)[0, 0].detach().numpy(), (320, 288))
    assert np.ptp(expected) > 0.1
    assert np.allclose(
        cv2.imread(str(tmp_path / "000000.pfm"), cv2.IMREAD_UNCHANGED), expected, atol=1e-2
    )


def test_the_correlation_peaks_at_the_shift():
    from training.disparity import SHIFTS, correlate

    left = torch.randn(1, 64, 3, 50, generator=torch.Generator().manual_seed(1))
    peaks = correlate(left, left.roll(-7, 3)).argmax(1)
    assert (peaks[..., 7:] == SHIFTS - 1 - 7).all()


def test_objects_run_in_c(tmp_path, street):
    for name in ("image_2", "label_2"):
        (tmp_path / "training" / name).mkdir(parents=True)
    image = tmp_path / "000000.png"
    cv2.imwrite(str(image), cv2.imread(str(street / "left/000000.png"))[-208:])
    shutil.copy(image, tmp_path / "training/image_2")
    (tmp_path / "training/label_2/000000.txt").write_text(
        "Car 0 0 1.5 100 80 200 150 1.5 1.6 4 0 1.6 10 1.5\n"
        "DontCare -1 -1 -10 10 10 40 40 -1 -1 -1 -1000 -1000 -1000 -10\n"
    )
    _, scores, _ = train("objects", tmp_path, tmp_path / "m.onnx")(tensor_of(image))
    record = run("objects", image, "--model", tmp_path / "m.onnx", "--min-score", 0).records[0]
    assert record["labels"][0]["score"] == pytest.approx(scores.max().item(), abs=1e-3)


def test_lane_labels_lie_on_the_paint_of_their_strips(tmp_path):
    from training import data, lanes

    run("synth", "-o", tmp_path, "--scene", "lanes", "--independent", "-n", 1, "--size", 400)
    run("lanes-fisheye", tmp_path, "--strips", tmp_path / "strips")
    (strip,) = lanes.read_strips(tmp_path, data.HoldOut([]))
    image = cv2.imread(str(strip.image))[..., 2]
    columns, rows = strip.line[np.abs(strip.line[:, 1] - 64) < 15].round().astype(int).T
    assert np.argmax([image[rows, columns + shift].mean() for shift in range(-8, 9)]) in range(
        6, 11
    )
    train("lanes", tmp_path, tmp_path / "m.onnx")
    run("lanes-fisheye", tmp_path, "--method", "hybrid", "--model", tmp_path / "m.onnx")


@pytest.mark.parametrize(
    "labels, attributes",
    [
        (
            "bdd100k_labels_images_train.json",
            {"category": "lane", "attributes": {"laneType": "road curb"}},
        ),
        (
            "lane/polygons/lane_train.json",
            {"category": "road curb", "attributes": {"laneDirection": "x"}},
        ),
    ],
)
def test_bdd100k_s_layouts(tmp_path, labels, attributes):
    from training import data

    curve = {"vertices": [[0, 0], [0, 400], [400, 400], [400, 0]], "types": "LCCC"}
    path = tmp_path / "labels" / labels
    path.parent.mkdir(parents=True)
    (tmp_path / "images/100k/train").mkdir(parents=True)
    path.write_text(
        json.dumps(
            [
                {"name": "a.jpg", "labels": [{**attributes, "poly2d": [curve]}]},
                {"name": "b.jpg", "labels": None},
            ]
        )
    )
    frames = data.read_frames(tmp_path, data.HoldOut([]))
    assert [frame.image.name for frame in frames] == ["a.jpg", "b.jpg"]
    assert frames[0].lines[0].category == "road curb"
    assert frames[0].lines[0].points[:, 1].max() * 720 == pytest.approx(300, abs=3)


def test_mistakes_are_named(tmp_path, street):
    with pytest.raises(SCRIPT["DataError"], match="--hold-out typo matches no frame"):
        train("curbs", street, tmp_path / "m.onnx", "--hold-out", "typo")
    with pytest.raises(SCRIPT["DataError"], match="none of labels.json"):
        train("curbs", tmp_path, tmp_path / "m.onnx")
    (tmp_path / "m.checkpoint").write_text("damaged")
    with pytest.raises(SCRIPT["DataError"], match="m.checkpoint: not a checkpoint"):
        train("curbs", street, tmp_path / "m.onnx")
