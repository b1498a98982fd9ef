import json

import numpy as np
import pytest
from flat_road import FRONT, HEIGHT, WHITE, WIDTH, Camera
from harness import DATA, labels_of, needs_data, run

CAMERA = Camera(FRONT)


def curbs(*arguments):
    records = run("mono-curbs", *arguments).records
    return [[{**c, **c["attributes"]} for c in labels_of(r, "road curb")] for r in records]


def truth_of(folder):
    frames = json.loads((folder / "labels.json").read_text())
    return [labels_of(frame, "road curb")[0]["attributes"] for frame in frames]


def curb_picture(camera, distance, face_m, top_m, angle=0):
    """A face and a top that hide this much road, and a pavement."""
    behind = camera.x - FRONT["x"] + camera.y * np.tan(np.radians(angle)) - distance
    return camera.picture(
        (behind > 0, (70, 70, 72)),
        (behind > face_m, (175, 172, 165)),
        (behind > face_m + top_m, (140, 125, 110)),
    )


def raised_curb(camera, distance, height=0.12, depth=0.2, angle=0):
    stretch = FRONT["z"] / (FRONT["z"] - height)
    top_m = depth * stretch / np.cos(np.radians(angle))
    return curb_picture(camera, distance, distance * (stretch - 1), top_m, angle)


@pytest.fixture(scope="module")
def approach(tmp_path_factory):
    folder = tmp_path_factory.mktemp("approach")
    run("synth", "--scene", "approach", "-n", 16, "--size", 640, "--seed", 4014, "-o", folder)
    return folder


@pytest.mark.parametrize("roll, angle", [(0, 0), (90, 15), (-30, -20)])
def test_measures_a_curb_from_any_pose(tmp_path, roll, angle):
    camera = Camera({**FRONT, "roll": roll})
    [[curb]] = curbs(*camera.save(tmp_path, raised_curb(camera, 1.5, angle=angle)))
    assert curb["distance"] == pytest.approx(1.5, rel=0.02)
    assert curb["angle"] == pytest.approx(angle, abs=1)
    assert curb["height"] == pytest.approx(0.12, abs=0.01)
    assert curb["model"]["horizontal"][:2] == pytest.approx(
        [5, -np.tan(np.radians(angle))], abs=0.03
    )
    assert curb["side"] == "front"
    assert curb["depth"] == pytest.approx(0.2, abs=0.03)
    assert np.mean(curb["poly3d"], 0) == pytest.approx([FRONT["x"] + 1.5, 0, 0], abs=0.03)


def test_follows_a_rendered_approach(approach):
    found, truth = curbs(approach)[4:], truth_of(approach)[4:]
    assert len({curb["id"] for [curb] in found}) == 1
    for [curb], true in zip(found, truth):
        assert curb["distance"] == pytest.approx(true["distance"], rel=0.04)
        assert curb["height"] == pytest.approx(true["height"], abs=0.012)
        assert curb["angle"] == pytest.approx(true["angle"], abs=2)


def test_what_is_not_a_curb(tmp_path):
    ahead = CAMERA.x - FRONT["x"]
    pictures = [
        CAMERA.picture(),
        CAMERA.picture((abs(ahead - 1.5) < 0.12, WHITE)),
        CAMERA.picture((abs(ahead - 1.5) < 0.12, (55, 55, 62))),
        CAMERA.picture((ahead % 0.4 < 0.025, (40, 40, 40))),
        np.random.default_rng(1).integers(0, 256, (HEIGHT, WIDTH, 3), np.uint8),
        np.zeros((HEIGHT, WIDTH, 3), np.uint8),
    ]
    assert curbs(*CAMERA.save(tmp_path, *pictures)) == [[]] * len(pictures)


def test_a_painting_of_a_curb_is_exposed_by_driving_up_to_it(tmp_path):
    pictures = [curb_picture(CAMERA, d, 0.35, 0.24) for d in np.linspace(2.4, 1.3, 12)]
    arguments = CAMERA.save(tmp_path, *pictures)
    assert curbs(*arguments)[-1]
    tracked = curbs("--sequence", *arguments)
    assert tracked[2] and not tracked[-1]


def test_a_hidden_curb_is_predicted(tmp_path):
    pictures = [raised_curb(CAMERA, 2 - 0.1 * i) for i in range(5)] + [CAMERA.picture()] * 5
    found = curbs("--sequence", *CAMERA.save(tmp_path, *pictures))
    assert found[6][0]["predicted"] and not found[4][0]["predicted"] and not found[9]
    assert found[6][0]["distance"] == pytest.approx(1.4, abs=0.04)


def test_trains_a_model_that_works(approach, tmp_path):
    model = tmp_path / "own.json"
    run("mono-curbs", "--train", model, "--labels", approach / "labels.json", approach)
    [curb] = curbs("--model", model, "--set", "mono-curbs.trees=false", approach)[10]
    assert curb["distance"] == pytest.approx(truth_of(approach)[10]["distance"], rel=0.04)

    content = json.loads(model.read_text())
    model.write_text(json.dumps({**content, "weights": [0] * (len(content["weights"]) - 1) + [-9]}))
    assert not any(curbs("--model", model, approach))
    model.write_text(json.dumps({**content, "weights": [1, 2]}))
    assert "own.json: must have" in run("mono-curbs", "--model", model, approach, status=1).stderr


def test_training_without_labels_writes_nothing(approach, tmp_path):
    result = run("mono-curbs", "--train", tmp_path / "own.json", approach, status=1)
    assert "labelled curbs" in result.stderr and not (tmp_path / "own.json").exists()


@needs_data
def test_real_frames():
    parking = DATA / "parking-surround"
    for name in ("front", "back"):
        [[curb]] = curbs("--calib", parking / f"yaml/{name}.yaml", parking / f"images/{name}.jpg")
        assert 3.3 < curb["distance"] < 4.1
    images = [DATA / f"woodscape/rgb_images/{n}.jpg" for n in ("00000_FV", "00086_RV", "front")]
    assert curbs("--calib", DATA / "woodscape/calibration_data", *images) == [[], [], []]
