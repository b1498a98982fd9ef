"""tlights on drawn streets."""

import json

import cv2
import numpy as np
import pytest

from harness import DATA, needs_data, run

LAMPS = {"red": (40, 50, 255), "yellow": (30, 200, 255), "green": (190, 255, 40)}


def street(state, x=300, y=90, horizontal=False):
    """One signal with lenses of 14 pixels, centred on x, y."""
    image = np.full((360, 640, 3), (190, 170, 150), np.uint8)
    image[200:] = 90
    half = np.array([27, 10] if horizontal else [10, 27])
    cv2.rectangle(image, ((x, y) - half).tolist(), ((x, y) + half).tolist(), (30, 30, 30), -1)
    for place, name in enumerate(LAMPS):
        step = 17 * (place - 1)
        centre = (x + step, y) if horizontal else (x, y + step)
        cv2.circle(image, centre, 7, LAMPS[name] if name == state else (18, 18, 18), -1)
    noise = np.random.default_rng(0).normal(0, 2, image.shape)
    return (cv2.GaussianBlur(image, None, 0.8) + noise).clip(0, 255).astype(np.uint8)


def detect(folder, images, *options):
    paths = [folder / f"{k}.ppm" for k in range(len(images))]
    for path, image in zip(paths, images):
        cv2.imwrite(str(path), image)
    return run("tlights", *options, *paths).records


def states(records):
    return [[label["attributes"]["trafficLightColor"] for label in r["labels"]] for r in records]


def centre_of(label):
    box = label["box2d"]
    return (box["x1"] + box["x2"]) / 2, (box["y1"] + box["y2"]) / 2


@pytest.mark.parametrize("horizontal", [False, True])
def test_each_state_is_read_and_the_housing_boxed(tmp_path, horizontal):
    images = [street(state, horizontal=horizontal) for state in (*LAMPS, "off")]
    records = detect(tmp_path, images, "--horizon", 200)
    assert states(records) == [["red"], ["yellow"], ["green"], []]
    for record in records[:3]:
        [label] = record["labels"]
        assert centre_of(label) == pytest.approx((300, 90), abs=8 if horizontal else 6)


def test_a_light_keeps_its_id_through_a_change_and_a_gap(tmp_path):
    course = ["green", "yellow", "off", "red"]
    images = [street(state, 300 + 15 * k, 90 - 5 * k) for k, state in enumerate(course)]
    records = detect(tmp_path, images, "--sequence", "--horizon", 200)
    assert states(records) == [["green"], ["yellow"], [], ["red"]]
    assert len({label["id"] for record in records for label in record["labels"]}) == 1
    assert [label["attributes"]["age"] for r in records for label in r["labels"]] == [0, 1, 3]


def test_the_horizon_is_given_or_calibrated_or_estimated(tmp_path):
    camera = dict(model="pinhole", width=640, height=360, fx=500, fy=500, cx=320, cy=180)
    calibration = tmp_path / "camera.json"
    calibration.write_text(json.dumps(dict(schema=1, camera=camera, mount=dict(z=1.5, pitch=5))))
    [record] = detect(tmp_path, [street("red")], "--calib", calibration)
    assert record["horizon"] == pytest.approx(180 - 500 * np.tan(np.radians(5)), abs=0.1)

    [record] = detect(tmp_path, [street("red", y=250)], "--calib", calibration, "--horizon", 40)
    assert (record["horizon"], record["labels"]) == (40, [])

    posts = street("off", x=30)
    posts[195:225, 200:440:8] = 0
    assert detect(tmp_path, [posts])[0]["horizon"] == pytest.approx(210, abs=8)


def test_both_methods_use_a_trained_model(tmp_path):
    frames = []
    for k in range(45):
        state, x, y = list(LAMPS)[k % 3], 60 + 11 * k, 50 + 2 * k
        image = street(state, x, y)
        cv2.circle(image, (x + 40, 230), 7, LAMPS[state], -1)
        cv2.imwrite(str(tmp_path / f"{k}.ppm"), image)
        box = dict(x1=x - 10, y1=y - 27, x2=x + 10, y2=y + 27)
        label = dict(category="traffic light", box2d=box, attributes={"trafficLightColor": state})
        frames.append({"name": f"{k}.ppm", "labels": [label]})
    truth, model = tmp_path / "labels.json", tmp_path / "model.json"
    truth.write_text(json.dumps(frames))
    run("tlights", "--train", model, "--labels", truth, "--horizon", 200, tmp_path)
    for method in ("learned", "thesis"):
        options = ("--model", model, "--method", method, "--horizon", 200)
        options += ("--set", "lights.color_sigmas=5")  # the drawn lamps hardly vary
        records = detect(tmp_path, [street(state, 333, 77) for state in LAMPS], *options)
        assert states(records) == [["red"], ["yellow"], ["green"]]
        assert centre_of(records[0]["labels"][0]) == pytest.approx((333, 77), abs=5)


def test_bad_input_is_named(tmp_path):
    image, model, truth = tmp_path / "grey.png", tmp_path / "model.json", tmp_path / "labels.json"
    cv2.imwrite(str(image), street("red")[..., 0])
    assert "grey.png: a grey image" in run("tlights", image, status=1).records[0]["error"]

    model.write_text('{"schema": 1, "model": "tlights"}')
    assert "model.json: gate: no trees" in run("tlights", "--model", model, image, status=1).stderr
    assert "go together" in run("tlights", "--train", model, image, status=2).stderr

    cv2.imwrite(str(image), street("off"))
    truth.write_text('[{"name": "grey.png", "labels": []}]')
    failure = run("tlights", "--train", model, "--labels", truth, image, status=1)
    assert "labels.json: no lit lamp" in failure.stderr
    assert json.loads(model.read_text()) == {"schema": 1, "model": "tlights"}


@needs_data
def test_an_overexposed_red_lamp_is_read_by_its_place():
    assert states(run("tlights", DATA / "udacity-lights/red/left0163.jpg").records) == [["red"]]
