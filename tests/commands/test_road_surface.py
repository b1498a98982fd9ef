import cv2
import numpy as np
import pytest

from harness import labels_of, run
from streets import render, render_lane

ROAD, OBSTACLE = 1, 3


def grid_of(record):
    """The classes, the heights, and each cell's x and y."""
    classes = cv2.imread(record["sources"]["classes"], cv2.IMREAD_UNCHANGED)
    heights = cv2.imread(record["sources"]["elevation"], cv2.IMREAD_UNCHANGED)
    rows, columns = np.indices(classes.shape) * record["grid"]["cell"]
    return classes, heights, record["grid"]["x"] - rows, record["grid"]["y"] - columns


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """A car draws away between two curbs and a wall."""
    folder = tmp_path_factory.mktemp("surface")
    scene = {"moving_cars": 1, "speed_m_s": 5, "right_barrier": "wall", "sway_deg": 1}
    truth = render(folder / "street", "-n", 4, "--rate", 4, "--size", 620, "--gray", **scene)
    return folder / "street", truth, run("road-surface", folder / "street", "-o", folder).records


def test_the_camera_s_pose(street):
    _, truth, records = street
    for record, frame in zip(records, truth):
        for key, tolerance in (("z", 0.03), ("pitch", 0.3), ("roll", 0.3)):
            assert record["mount"][key] == pytest.approx(frame["mount"][key], abs=tolerance)
        assert not labels_of(record, "speed bump") and not labels_of(record, "lane groove")


@pytest.mark.parametrize(
    "kind, side, y, height",
    [("continuous", "left", 4.8, 0.12), ("continuous", "right", -2.6, 0.14),
     ("obstacle", "right", -4.7, 0.94)],
)  # fmt: skip
def test_delimiters_keep_their_place_and_id(street, kind, side, y, height):
    ids = set()
    for record in street[2]:
        lines = [
            line
            for line in labels_of(record, "delimiter")
            if (line["attributes"]["kind"], line["attributes"]["side"]) == (kind, side)
        ]
        line = max(lines, key=lambda line: line["poly3d"][-1][0] - line["poly3d"][0][0])
        assert np.median(np.array(line["poly3d"])[:, 1]) == pytest.approx(y, abs=0.15)
        assert line["attributes"]["height"] == pytest.approx(height, rel=0.3)
        ids.add(line["id"])
    assert len(ids) == 1


def test_a_moving_car_leaves_no_trail_and_passed_road_is_remembered(street):
    _, truth, records = street
    box = labels_of(truth[-1], "car")[0]["box3d"]
    rear = box["location"][2] - box["dimension"][2] / 2
    classes, heights, x, y = grid_of(records[-1])
    lane = abs(y) < 0.7
    assert (classes[lane & (abs(x - rear) < 0.5)] == OBSTACLE).any()
    behind = lane & (x > 3) & (x < rear - 0.8)
    assert (classes[behind] == ROAD).mean() > 0.85 and OBSTACLE not in classes[behind]
    assert np.median(abs(heights[behind])) < 0.015


@pytest.mark.parametrize("top, bottom, is_obstacle", [(104, 108, False), (104, 161, True)])
def test_a_floating_patch_is_no_obstacle(street, tmp_path, top, bottom, is_obstacle):
    disparity = cv2.imread(str(street[0] / "disparity/000000.png"), cv2.IMREAD_UNCHANGED)
    disparity[top:bottom, 170:200] = disparity[161, 185]
    cv2.imwrite(str(tmp_path / "000000.png"), disparity)
    options = ("--frames", "0:1", "--disparity", tmp_path, "-o", tmp_path / "out")
    classes, _, x, y = grid_of(run("road-surface", street[0], *options).json)
    assert (OBSTACLE in classes[(abs(x - 7.8) < 1) & (abs(y - 2.7) < 1)]) == is_obstacle


@pytest.mark.parametrize("length, height", [(0.9, 0.06), (3.6, 0.1)])
def test_a_speed_bump_s_height(tmp_path, length, height):
    bump = {"bump_at_m": 13, "bump_length_m": length, "bump_height_m": height}
    render_lane(tmp_path / "road", "-n", 5, speed_m_s=20, bumps=1, **bump)
    (found,) = labels_of(run("road-surface", tmp_path / "road").records[-1], "speed bump")
    assert found["attributes"]["height"] == pytest.approx(height, abs=0.01)
    assert np.array(found["poly3d"])[:, 0].mean() == pytest.approx(5, abs=0.2)


def test_a_groove_and_the_profile_of_a_hill(tmp_path):
    render_lane(tmp_path / "road", "-n", 1, groove_depth_m=0.03, slope_percent=10, sway_deg=0)
    calibration = tmp_path / "road.json"
    record = run("road-surface", tmp_path / "road", "--calib", calibration).json
    (groove,) = labels_of(record, "lane groove")
    assert groove["attributes"]["depth"] == pytest.approx(0.03, abs=0.008)
    assert np.array(groove["poly3d"])[:, 1].mean() == pytest.approx(-0.75, abs=0.1)
    x, z = np.array(record["profile"]).T
    wave = 2 * np.pi / 160
    assert x[-1] > 15 and z == pytest.approx(0.1 / wave * (1 - np.cos(wave * x)), abs=0.025)
