"""synth's truth is checked against its own pictures, by geometry written out here."""

import json

import cv2
import numpy as np
import pytest

from harness import labels_of, run
from streets import filled, render

BUSY = {
    "curvature_per_m": 0.01,
    "slope_percent": 5,
    "parked_cars": 2,
    "potholes": 1,
    "pothole_at_m": 7,
    "pothole_width_m": 1,
    "bumps": 1,
    "island": 1,
    "groove_depth_m": 0.03,
    "left_barrier": "wall",
}


def picture(folder, part, index=0):
    image = cv2.imread(str(folder / part / f"{index:06d}.png"), cv2.IMREAD_UNCHANGED)
    return image.astype(np.float32) / (256 if part == "disparity" else 1)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def camera_points(folder):
    rig = json.loads((folder / "calib.json").read_text())
    lens, disparity = rig["camera"], picture(folder, "disparity")
    rows, columns = np.indices(disparity.shape)
    depth = lens["fx"] * rig["baseline"] / np.where(disparity > 0, disparity, np.nan)
    x, y = (columns - lens["cx"]) / lens["fx"], (rows - lens["cy"]) / lens["fy"]
    return np.dstack([x * depth, y * depth, depth]), lens


def heights(folder, mount):
    points, _ = camera_points(folder)
    pitch = np.radians(mount["pitch"])
    return mount["z"] - points[..., 1] * np.cos(pitch) - points[..., 2] * np.sin(pitch)


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drive")
    return folder, render(folder, "-n", 2, "--size", 414, "--gray")


def test_the_default_drive_has_two_curbs_and_a_barrier(drive):
    folder, frames = drive
    assert "mount" not in json.loads((folder / "calib.json").read_text())
    assert np.loadtxt(folder / "times.txt").tolist() == [0, 0.1]
    curbs = {curb["attributes"]["side"]: curb for curb in labels_of(frames[1], "road curb")}
    assert np.allclose(np.array(curbs["left"]["poly3d"])[:, 1:], [4.8, 0])
    assert np.allclose(np.array(curbs["right"]["poly3d"])[:, 1:], [-2.6, 0])
    barriers = [barrier["attributes"] for barrier in labels_of(frames[1], "barrier")]
    kinds = {(barrier["kind"], barrier.get("ignored", False)) for barrier in barriers}
    assert kinds == {("rail", False), ("house", True)}


def test_a_centred_camera_keeps_its_principal_line_through_a_bend(tmp_path):
    frames = render(tmp_path, "-n", 16, "--size", 128, curvature_per_m=0.01, slope_percent=5)
    lanes = [lane for frame in frames for lane in labels_of(frame, "lane")]
    principal = [lane["id"] for lane in lanes if lane["attributes"]["principal"]]
    assert principal == principal[:1] * 16


def test_disparity_shows_the_curb_where_the_label_is(drive):
    folder, frames = drive
    height = heights(folder, frames[0]["mount"])
    x, y = np.round(labels_of(frames[0], "road curb")[1]["poly2d"][0]["vertices"][3]).astype(int)
    assert height[y, x - 3] == pytest.approx(0, abs=0.001)
    assert height[y, x + 20] == pytest.approx(0.14, abs=0.001)


def road_mismatch(image, other, columns, rows):
    warped = cv2.remap(other, columns.astype("f4"), rows.astype("f4"), cv2.INTER_LINEAR)
    return np.abs(warped - image)[75:100, 170:240].mean()


def test_disparity_and_poses_explain_the_other_pictures(drive):
    folder, _ = drive
    left, right = picture(folder, "left"), picture(folder, "right")
    rows, columns = np.indices(left.shape)
    matched = columns - picture(folder, "disparity")
    errors = [road_mismatch(left, right, matched + shift, rows) for shift in (0, -0.4, 0.4)]
    assert errors[0] < min(*errors[1:], 2.5)

    points, lens = camera_points(folder)
    pose = np.loadtxt(folder / "poses.txt")[1].reshape(3, 4)
    moved = np.nan_to_num((points - pose[:, 3]) @ pose[:, :3], nan=1)
    x = lens["cx"] + lens["fx"] * moved[..., 0] / moved[..., 2]
    y = lens["cy"] + lens["fy"] * moved[..., 1] / moved[..., 2]
    later = picture(folder, "left", 1)
    errors = [road_mismatch(left, later, x, y + shift) for shift in (0, -0.4, 0.4)]
    assert errors[0] < min(*errors[1:], 3)


def test_a_pothole_is_as_deep_as_its_label_says(tmp_path):
    street = {"potholes": 1, "pothole_at_m": 7, "pothole_width_m": 1}
    frame = render(tmp_path, "-n", 1, "--size", 414, **street)[0]
    (hole,) = labels_of(frame, "pothole")
    inside = filled(hole, (125, 414))
    height = np.nan_to_num(heights(tmp_path, frame["mount"]))[80:]
    assert -height.min() == pytest.approx(hole["attributes"]["depth"], abs=0.001)
    assert inside[80:][height < -0.005].all()


def test_everything_is_labelled_and_threads_change_nothing(tmp_path):
    frame = render(tmp_path / "one", "-n", 1, "--size", 300, "-j", 1, **BUSY)[0]
    render(tmp_path / "three", "-n", 1, "--size", 300, "-j", 3, **BUSY)
    assert contents(tmp_path / "one") == contents(tmp_path / "three")
    categories = {label["category"] for label in frame["labels"]}
    assert categories == {"road curb", "barrier", "car", "pothole", "speed bump", "lane groove"}


def test_a_parked_car_hides_the_curb_behind_it(tmp_path):
    frame = render(tmp_path, "-n", 1, "--size", 200, parked_cars=1)[0]
    left = [c for c in labels_of(frame, "road curb") if c["attributes"]["side"] == "left"]
    ahead = np.concatenate([np.array(curb["poly3d"])[:, 0] for curb in left])
    assert ahead.min() < 8 and not ((ahead > 16) & (ahead < 22)).any()


@pytest.mark.parametrize("scene", ["lanes", "approach"])
def test_independent_fisheye_frames(tmp_path, scene):
    frames = render(tmp_path, "--scene", scene, "--independent", "-n", 2, "--size", 160)
    assert frames[0]["labels"] != frames[1]["labels"]
    assert "mount" in json.loads((tmp_path / "calib.json").read_text())
    assert not any((tmp_path / name).exists() for name in ("right", "times.txt", "poses.txt"))


def test_a_render_replaces_a_render_and_nothing_else(tmp_path):
    render(tmp_path, "-n", 3, "--size", "1x1")
    render(tmp_path, "-n", 1, "--size", "1x1", "--independent")
    assert len(list((tmp_path / "left").iterdir())) == 1 and not (tmp_path / "poses.txt").exists()
    (tmp_path / "synth.txt").unlink()
    before = contents(tmp_path)
    assert "did not write" in run("synth", "-o", tmp_path, status=2).stderr
    assert contents(tmp_path) == before


@pytest.mark.parametrize("options", ["--size 0", "--size 9x", "--scene moon", "folder"])
def test_wrong_usage(tmp_path, options):
    run("synth", "-o", tmp_path / "out", *options.split(), status=2)
    assert not (tmp_path / "out").exists()
