"""lidar-boxes, on ray-cast scans of boxes and on KITTI's."""

import cv2
import numpy as np
import pytest

from harness import DATA, needs_data, run

# x, y, yaw in degrees, length, width, height
CARS = [(12, 4, 50, 4.2, 1.7, 1.5), (20, -6, -35, 4.0, 1.7, 1.5), (-10, 3, 35, 4.4, 1.8, 1.5)]
POST = (8, -5, 0, 0.2, 0.2, 1.5)
HEIGHT = 1.7


def turn(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def scan(boxes, at=(0, 0), yaw=0, slope=0):
    """As a lidar at that place sees them, in its own frame. The ground rises along y."""
    up, around = np.meshgrid(np.radians(np.linspace(-20, 1, 48)), np.arange(0.001, 6.28, 0.004))
    rays = np.stack([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)], -1)
    rays = rays.reshape(-1, 3)
    reach = HEIGHT / np.maximum(slope * rays[:, 1] - rays[:, 2], 1e-6)
    for x, y, heading, length, width, height in boxes:
        origin = np.array([at[0] - x, at[1] - y, HEIGHT - height / 2 - slope * y]) @ turn(heading)
        half, local = np.array([length, width, height]) / 2, rays @ turn(heading)
        ends = (-half - origin) / local, (half - origin) / local
        enter, leave = np.minimum(*ends).max(1), np.maximum(*ends).min(1)
        reach = np.where((0 < enter) & (enter < leave), np.minimum(enter, reach), reach)
    reach += np.random.default_rng(1).normal(0, 0.01, len(reach))
    points = (rays * reach[:, None])[reach < 60] @ turn(yaw)
    return np.c_[points, np.zeros(len(points))].astype("f4")


def detect(folder, points, *options):
    points.tofile(folder / "scan.bin")
    return run("lidar-boxes", folder / "scan.bin", *options).records[0]


def assert_found(record, boxes, metres=0.25):
    assert len(record["labels"]) == len(boxes)
    for x, y, yaw, *_ in boxes:
        footprints = [np.array(label["poly3d"])[:, :2] for label in record["labels"]]
        corners = min(footprints, key=lambda corners: np.hypot(*(corners.mean(0) - (x, y))))
        assert np.hypot(*(corners.mean(0) - (x, y))) < metres
        along = corners[0] - corners[3]
        assert abs((np.degrees(np.arctan2(along[1], along[0])) - yaw + 90) % 180 - 90) < 1.5


@pytest.fixture(scope="module")
def street():
    return scan(CARS)


@pytest.mark.parametrize("fit_cars, fit", [("true", "car outline"), ("false", "lines")])
def test_cars_get_their_place_and_yaw(tmp_path, street, fit_cars, fit):
    record = detect(tmp_path, street, "--set", f"fit_cars={fit_cars}")
    assert_found(record, CARS, metres=0.25 if fit_cars == "true" else 1)
    assert {label["attributes"]["fit"] for label in record["labels"]} == {fit}
    assert record["mount"]["z"] == pytest.approx(HEIGHT, abs=0.03)


def test_a_car_seen_from_straight_behind_is_completed(tmp_path):
    ahead = [(12, 4, 20, 4.0, 1.7, 1.5)]
    assert_found(detect(tmp_path, scan(ahead)), ahead)


def test_a_post_has_no_orientation(tmp_path):
    (label,) = detect(tmp_path, scan([POST]))["labels"]
    assert label["attributes"]["oriented"] is False
    assert label["box3d"]["location"] == pytest.approx([5, HEIGHT - 0.75, 8], abs=0.15)


def test_a_slope_is_ground(tmp_path):
    assert_found(detect(tmp_path, scan(CARS[:1], slope=0.08)), CARS[:1])


def test_cars_bumper_to_bumper_get_a_box_each(tmp_path):
    row = [(2, 6, 0, 4, 1.7, 1.5), (6.25, 6, 0, 4, 1.7, 1.5)]
    assert_found(detect(tmp_path, scan(row)), row, metres=0.4)


def test_scans_are_merged_by_their_mounts(tmp_path):
    front, rear = scan(CARS, at=(1.5, 0)), scan(CARS, at=(-1, 0), yaw=180)
    rear[rear[:, 0] > 0].tofile(tmp_path / "rear.bin")
    merge = f"{tmp_path}/rear.bin@-1,0,{HEIGHT},0,0,180"
    options = "--mount", f"1.5,0,{HEIGHT}", "--merge", merge
    record = detect(tmp_path, front[front[:, 0] > 0], *options)
    assert_found(record, CARS)
    assert [abs(each["mount"]["yaw"]) for each in record["scans"]] == [0, 180]


@pytest.mark.parametrize("mount", ["", "1,2", "1,2,3,", "1,2,3,4", "1,2,nan", "1,2,3,4,5,6,7"])
def test_a_bad_mount_is_a_usage_error(mount):
    assert "X,Y,Z" in run("lidar-boxes", "scan.bin", "--mount", mount, status=2).stderr


def test_points_that_make_no_sense_change_nothing(tmp_path, street):
    wild = np.array([[np.nan, 0, 0, 0], [5, 5, np.inf, 0], [1e30, 0, 0, 0], [5, 5, -1e30, 0]], "f4")
    assert detect(tmp_path, np.r_[street, wild]) == detect(tmp_path, street)
    assert detect(tmp_path, wild)["labels"] == []
    assert detect(tmp_path, wild[:0])["labels"] == []


def test_an_id_stays_with_its_object(tmp_path):
    """The nearer of the two changes as the lidar drives by."""
    for index, x in enumerate((0, 1, 2)):
        scan([(-3, 6, *POST[2:]), (5, -6, *POST[2:])], at=(x, 0)).tofile(tmp_path / f"{index}.bin")
    sides = [
        {label["id"]: label["poly3d"][0][1] > 0 for label in record["labels"]}
        for record in run("lidar-boxes", "--sequence", tmp_path).records
    ]
    assert len(sides[0]) == 2 and sides[0] == sides[1] == sides[2]
    assert list(sides[0]) != list(sides[2])


def test_overlay_draws_a_scan_without_an_image(tmp_path, street):
    run("overlay", "-o", tmp_path / "out", stdin=[detect(tmp_path, street)])
    picture = cv2.imread(str(tmp_path / "out/scan.png"))
    boxes = (np.ptp(picture, axis=2) > 100).astype("u1")
    assert cv2.connectedComponents(cv2.dilate(boxes, None))[0] - 1 == len(CARS)


@needs_data
def test_kitti_boxes_are_in_the_frame_of_its_labels():
    (record,) = run("lidar-boxes", DATA / "kitti-object/training", "--frames", "4:5").records
    label = min(record["labels"], key=lambda label: abs(label["box3d"]["location"][2] - 11.8))
    assert label["box3d"]["location"] == pytest.approx([-2.39, 0.95, 11.8], abs=0.15)
    assert list(label["box2d"].values()) == pytest.approx([354, 185, 549, 294], abs=10)
