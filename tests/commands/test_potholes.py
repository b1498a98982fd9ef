import shutil

import cv2
import numpy as np
import pytest

from harness import DATA, labels_of, needs_data, run
from streets import filled, overlap, render_lane, render_through

RIG_SHAPE = (200, 360)


def centre(label):
    points = np.array(label["poly3d"])[:, :2]
    return (points.min(axis=0) + points.max(axis=0)) / 2


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("potholes") / "drive"
    hole = {"pothole_at_m": 13.4, "pothole_width_m": 0.4, "pothole_depth_m": 0.04}
    return folder, render_lane(folder, "-n", 8, potholes=1, pothole_spread_m=0.3, **hole)


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    """A pair held over a hole 10 cm wide."""
    folder = tmp_path_factory.mktemp("potholes") / "rig"
    camera = {"width": 360, "height": 200, "fx": 260, "fy": 260, "cx": 180, "cy": 100}
    hole = {"pothole_at_m": 0.42, "pothole_width_m": 0.1, "pothole_depth_m": 0.04}
    frame = render_through(
        folder, 0.12, {"z": 0.5, "pitch": 47}, camera, "-n", 1, "--independent",
        potholes=1, pothole_spread_m=0, trees=0, **hole,
    )[0]  # fmt: skip
    return folder, labels_of(frame, "pothole")[0]


def test_a_small_hole_is_followed_and_measured(drive):
    folder, truth = drive
    found = [labels_of(record, "pothole") for record in run("potholes", folder).records]
    assert [len(holes) for holes in found[4:]] == [1] * 4
    assert len({hole["id"] for holes in found for hole in holes}) == 1
    hole, true_hole = found[-1][0], labels_of(truth[-1], "pothole")[0]
    assert centre(hole) == pytest.approx(centre(true_hole), abs=0.1)
    assert hole["attributes"]["depth"] == pytest.approx(0.04, abs=0.01)
    for name in ("area", "volume"):
        assert hole["attributes"][name] == pytest.approx(true_hole["attributes"][name], rel=0.4)


def test_a_sound_road_has_none(tmp_path):
    render_lane(tmp_path / "road", "-n", 4, "--seed", 2, groove_depth_m=0.03, right_edge_m=1.5)
    assert [record["labels"] for record in run("potholes", tmp_path / "road").records] == [[]] * 4


def test_a_large_hole_beside_a_curb(tmp_path):
    hole = {"pothole_at_m": 7.5, "pothole_width_m": 0.9, "pothole_depth_m": 0.07}
    street = {"potholes": 1, "pothole_spread_m": 0, "right_edge_m": 1.5, **hole}
    (truth,) = labels_of(render_lane(tmp_path / "road", "-n", 1, **street)[0], "pothole")
    (found,) = run("potholes", tmp_path / "road").json["labels"]
    assert overlap(filled(found, (160, 400)), filled(truth, (160, 400))) > 0.6
    assert found["attributes"]["depth"] == pytest.approx(0.07, abs=0.015)


def test_the_same_defaults_serve_a_rig(rig):
    folder, truth = rig
    (hole,) = run("potholes", folder).json["labels"]
    assert overlap(filled(hole, RIG_SHAPE), filled(truth, RIG_SHAPE)) > 0.75
    assert hole["attributes"]["depth"] == pytest.approx(0.04, abs=0.005)


@pytest.mark.parametrize("brightness, count", [(0.3, 1), (3, 0)])
def test_a_dark_hole_without_disparity_is_kept_and_glare_is_not(rig, tmp_path, brightness, count):
    folder, truth = rig
    inside = filled(truth, RIG_SHAPE)
    shutil.copy(folder / "calib.json", tmp_path)
    for part, factor in (("left", brightness), ("disparity", 0)):
        image = cv2.imread(str(folder / part / "000000.png"), cv2.IMREAD_UNCHANGED)
        image[inside] = np.minimum(image[inside] * float(factor), 255)
        (tmp_path / part).mkdir()
        cv2.imwrite(str(tmp_path / part / "000000.png"), image)
    holes = run("potholes", tmp_path, "--disparity", tmp_path / "disparity").json["labels"]
    assert len(holes) == count
    for hole in holes:
        assert overlap(filled(hole, RIG_SHAPE), inside) > 0.85


def flattened_map(depth):
    rows, columns = np.indices((120, 200))
    values = 55000 + 10 * columns + np.random.default_rng(1).normal(0, 200, rows.shape)
    inside = np.hypot(rows - 70, columns - 120) < 20
    values[inside] -= depth
    values[:, :8] = 0
    return np.maximum(values, 0).astype(np.uint16), inside


@pytest.mark.parametrize("depth", [20000, 70000])
def test_flattened_maps(tmp_path, depth):
    values, inside = flattened_map(depth)
    cv2.imwrite(str(tmp_path / "hole.png"), values)
    cv2.imwrite(str(tmp_path / "sound.png"), flattened_map(0)[0])
    cv2.imwrite(str(tmp_path / "void.png"), values * 0)
    with_hole, *others = run("potholes", "--flattened", tmp_path).records
    (hole,) = with_hole["labels"]
    assert overlap(filled(hole, inside.shape), inside) > 0.9
    assert [record["labels"] for record in others] == [[], []]


def test_flattened_maps_beside_pictures(tmp_path):
    for part, image in (("rgb", np.zeros((120, 200, 3), "u1")), ("maps", flattened_map(20000)[0])):
        (tmp_path / part).mkdir()
        cv2.imwrite(str(tmp_path / part / "1.png"), image)
    command = ("potholes", "--flattened", tmp_path / "rgb")
    assert "--disparity" in run(*command, status=1).stderr
    assert len(run(*command, "--disparity", tmp_path / "maps").json["labels"]) == 1


@needs_data
def test_a_real_pair_at_full_size():
    folder = DATA / "pothole-stereo/full-size/dataset/model2"
    sources = ("--right", folder / "right images", "--calib", folder / "calib.txt")
    (hole,) = run("potholes", folder / "left images", *sources).json["labels"]
    truth = cv2.imread(str(folder / "label/L10.png"), cv2.IMREAD_GRAYSCALE) > 0
    assert overlap(filled(hole, truth.shape), truth) > 0.7
    assert 0.04 < hole["attributes"]["depth"] < 0.055
