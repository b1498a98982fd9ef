"""obstacles and objects, on a rendered street with parked cars."""

import json
import shutil

import cv2
import numpy as np
import pytest

from harness import ROOT, labels_of, run

WIDTH = 620
# Rendered cars are longer and flatter in the face than real ones, which costs 0.4 m.
PLACED_M = 0.8


def render(folder, *settings, options=()):
    options = [*options, *(word for setting in settings for word in ("--set", setting))]
    run("synth", "-o", folder, "-n", 1, "--size", WIDTH, "--gray", *options)
    return json.loads((folder / "labels.json").read_text())[0]


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """The folder, and its near cars that are wholly in view."""
    folder = tmp_path_factory.mktemp("street")
    cars = labels_of(render(folder, "street.parked_cars=2", "street.moving_cars=1"), "car")
    cars = [car for car in cars if 7 < car["box3d"]["location"][2] < 15]
    assert cars
    return folder, cars


def ground_error(label, truth):
    return np.hypot(*np.subtract(label["box3d"]["location"], truth["box3d"]["location"])[::2])


def write_boxes(folder, lines):
    folder.mkdir(exist_ok=True)
    text = [f"{kind} 0 0 {alpha} {box} -1 -1 -1 -1000 -1000 -1000 -10 0.75\n"
            for kind, alpha, box in lines]
    (folder / "000000.txt").write_text("".join(text))
    return folder


def kitti_lines(cars, alpha=None):
    boxes = ["{x1} {y1} {x2} {y2}".format(**car["box2d"]) for car in cars]
    return [("Car", alpha or car["box3d"]["alpha"], box) for car, box in zip(cars, boxes)]


def test_cars_are_marked_and_boxed_and_the_lane_is_free(street, tmp_path):
    folder, cars = street
    (record,) = run("obstacles", folder, "-o", tmp_path).records
    mask = cv2.imread(str(tmp_path / "000000.png"), cv2.IMREAD_UNCHANGED)
    assert set(np.unique(mask)) == {0, 255} and mask.shape[1] == WIDTH
    assert not mask[-25:, 260:360].any()
    (free,) = labels_of(record, "drivable area")
    outline = np.array(free["poly3d"], "f4")[:, :2].copy()
    assert cv2.pointPolygonTest(outline, (7, 0), False) > 0
    for car in cars:
        x1, y1, x2, y2 = (car["box2d"][key] for key in ("x1", "y1", "x2", "y2"))
        assert mask[int(y1 + y2) // 2, int(x1 + x2) // 2]
        assert min(ground_error(label, car) for label in labels_of(record, "obstacle")) < 2
        right, _, ahead = car["box3d"]["location"]
        assert cv2.pointPolygonTest(outline, (ahead, -right), False) < 0


def test_an_unrectified_pair_is_answered_in_its_own_pixels(tmp_path):
    rig = "--calib", ROOT / "tests/samples/calibrations/wayside.json"
    truth = render(tmp_path / "in", "street.parked_cars=1", options=rig)
    (car,) = labels_of(truth, "car")
    (record,) = run("obstacles", tmp_path / "in", "-o", tmp_path).records
    label = min(labels_of(record, "obstacle"), key=lambda label: ground_error(label, car))
    assert label["box2d"] == pytest.approx(car["box2d"], abs=15)  # matching widens the left side
    x1, y1, x2, y2 = (int(car["box2d"][key]) for key in ("x1", "y1", "x2", "y2"))
    assert cv2.imread(str(tmp_path / "000000.png"))[y1:y2, x1:x2].mean() > 0.6 * 255
    (record,) = run("objects", tmp_path / "in", "--boxes", tmp_path / "in/labels.json").records
    assert ground_error(record["labels"][0], car) < 1.5  # with a baseline of 12 cm


def test_a_hill_is_no_obstacle(tmp_path):
    render(tmp_path / "hill", "street.slope_percent=8")
    (record,) = run("obstacles", tmp_path / "hill").records
    (free,) = labels_of(record, "drivable area")
    outline = np.array(free["poly3d"], "f4")[:, :2].copy()
    assert cv2.pointPolygonTest(outline, (30, 0), False) > 0


def wall_pair(street, folder, disparity):
    """A wall that fills the view, with a calibration that tells no mount."""
    calibration = json.loads((street[0] / "calib.json").read_text())
    calibration.pop("mount", None)
    texture = np.random.default_rng(1).integers(0, 255, (calibration["camera"]["height"], WIDTH))
    texture = cv2.blur(texture.astype("u1"), (2, 2)) if disparity else np.zeros_like(texture, "u1")
    for side, shift in (("left", 0), ("right", -disparity)):
        (folder / side).mkdir()
        cv2.imwrite(str(folder / side / "000000.png"), np.roll(texture, shift, axis=1))
    (folder / "calib.json").write_text(json.dumps(calibration))
    return calibration["camera"]["fx"] * calibration["baseline"]


def test_a_wall_that_hides_the_road_is_found(street, tmp_path):
    focal_baseline = wall_pair(street, tmp_path, 30)
    (label,) = run("obstacles", tmp_path).records[0]["labels"]
    assert label["box3d"]["location"][2] == pytest.approx(focal_baseline / 30, abs=0.15)


@pytest.mark.parametrize("method, metres", [("shape", PLACED_M), ("quartile", 1.2)])
def test_boxes_are_placed(street, tmp_path, method, metres):
    folder, cars = street
    boxes = write_boxes(tmp_path, kitti_lines(cars) + [("DontCare", -10, "1 1 50 50")])
    options = "--boxes", boxes, "--set", f"objects.method={method}"
    labels = run("objects", folder, *options).records[0]["labels"]
    assert len(labels) == len(cars)
    for label, car in zip(labels, cars):
        assert (label["category"], label["score"]) == ("car", 0.75)
        assert label["attributes"] == {"oriented": True, "placedBy": "stereo"}
        assert ground_error(label, car) < metres
        assert np.cos(label["box3d"]["orientation"][1] - car["box3d"]["orientation"][1]) > 0.999


def test_without_a_viewpoint_the_yaw_is_said_to_be_unknown(street, tmp_path):
    folder, cars = street
    boxes = write_boxes(tmp_path, kitti_lines(cars, alpha=-10))
    labels = run("objects", folder, "--boxes", boxes).records[0]["labels"]
    assert [label["attributes"]["oriented"] for label in labels] == [False] * len(cars)
    assert max(map(ground_error, labels, cars)) < PLACED_M


def test_boxes_come_from_records_and_their_3d_truth_is_not_used(street):
    folder, cars = street
    (record,) = run("obstacles", folder).records
    given = [{**car, "box3d": {**car["box3d"], "location": [0, 0, 99]}} for car in cars]
    record["labels"] += given
    labels = run("objects", stdin=[record]).records[0]["labels"]
    assert labels[: len(record["labels"])] == record["labels"]
    placed = labels[len(record["labels"]):]
    assert len(placed) == len(cars) and max(map(ground_error, placed, cars)) < PLACED_M


def test_boxes_outside_the_image_or_without_disparities(street, tmp_path):
    wall_pair(street, tmp_path, 0)
    lines = [("Car", 0, box) for box in ("900 10 990 50", "-1e9 -1e9 1e9 1e9", "280 90 360 120")]
    boxes = write_boxes(tmp_path / "boxes", lines)
    outside, huge, blank = run("objects", tmp_path, "--boxes", boxes).records[0]["labels"]
    assert "box3d" not in outside and huge["box3d"]["location"][2] > 0
    assert blank["attributes"]["placedBy"] == "size"
    assert blank["box3d"]["location"][2] == pytest.approx(19, abs=2)


def test_a_damaged_box_file_fails_its_frame(street, tmp_path):
    shutil.copy(street[0] / "calib.json", tmp_path / "000000.txt")
    (record,) = run("objects", street[0], "--boxes", tmp_path, status=1).records
    assert "000000.txt" in record["error"]


def test_boxes_from_records_need_records(street):
    assert "--boxes" in run("objects", street[0], "--boxes", "-", status=2).stderr
