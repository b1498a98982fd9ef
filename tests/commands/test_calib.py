"""The samples describe one made-up rig in every family; the real files come with their values."""

import csv

import cv2
import numpy as np
import pytest
from pytest import approx

from harness import DATA, needs_data, run
from probe import SAMPLES

FILES = SAMPLES / "calibrations"
REAL = DATA / "calibrations"


def calib(names, *options, status=0):
    return run("calib", *(FILES / name for name in names.split()), *options, status=status)


def intrinsics(camera):
    return [camera[key] for key in ("fx", "fy", "cx", "cy")]


@pytest.fixture
def edited(tmp_path):
    def edit(name, old, new):
        text = (FILES / name).read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new, 1))
        return str(tmp_path / name)

    return edit


@pytest.mark.parametrize(
    "names, options",
    [
        ("wayside.json", []),
        ("opencv-1.yml opencv-2.yml", []),
        ("opencv-2.yml opencv-1.yml", []),
        ("opencv.xml", []),
        ("ros-1.yaml ros-2.yaml", []),
        ("ros-2.yaml ros-1.yaml", []),
        ("ros-message-1.txt ros-message-2.txt", []),
        ("euroc-1.yaml euroc-2.yaml", []),
        ("euroc-2.yaml euroc-1.yaml", []),
        ("kalibr.yaml", []),
        ("kalibr.yaml", ["--camera", "cam1,cam0"]),
        ("zed.conf", ["--camera", "hd"]),
        ("kitti-raw-1.txt", ["--camera", "gray-raw"]),
    ],
)
def test_every_family_gives_the_same_unrectified_rig(names, options):
    result = calib(names, *options)
    rig = result.json
    assert intrinsics(rig["camera"]) == [700, 702, 640, 360]
    assert intrinsics(rig["right"]) == [704, 706, 636, 364]
    assert rig["camera"]["distortion"] == rig["right"]["distortion"] == [-0.17, 0.03, 0.001, -0.002]
    assert rig["baseline"] == approx(0.12, abs=1e-6)
    assert rig["right"]["translation"] == approx([-0.12, 0, 0], abs=1e-6)
    turn = cv2.Rodrigues(np.array([0, 0.02, 0]))[0]
    assert rig["right"]["rotation"] == approx(turn.ravel(), abs=1e-5)
    assert run("calib", "-", stdin=result.stdout).stdout == result.stdout


@pytest.mark.parametrize(
    "names, options",
    [
        ("kitti.txt", []),
        ("kitti-raw-1.txt kitti-raw-2.txt", []),
        ("middlebury.txt", []),
        ("cityscapes.json", []),
        ("opencv-1.yml opencv-2.yml", ["--camera", "rectified"]),
        ("ros-2.yaml ros-1.yaml", ["--camera", "rectified"]),
    ],
)
def test_every_family_gives_the_same_rectified_rig(names, options):
    rig = calib(names, *options).json
    assert intrinsics(rig["camera"]) == [700, 700, 640, 360]
    assert rig["baseline"] == approx(0.12)
    assert "right" not in rig and "distortion" not in rig["camera"]
    assert rig.get("doffs", 0) == (25 if "middlebury" in names else 0)


def test_kitti_places_the_lidar_in_the_chosen_camera(tmp_path):
    assert calib("kitti.txt").json["lidar"]["translation"] == approx([0.06, -0.1, -0.3])
    gray = calib("kitti.txt", "--camera", "gray").json
    assert gray["baseline"] == 0.5 and gray["lidar"]["translation"] == approx([0, -0.1, -0.3])
    imu = tmp_path / "calib_imu_to_velo.txt"
    imu.write_text("R: 1 0 0 0 1 0 0 0 1\nT: -0.8 0.3 -0.8\n")
    assert "lidar" not in calib(f"kitti-raw-1.txt {imu}").json
    assert calib(f"kitti-raw-1.txt {imu} kitti-raw-2.txt").json["lidar"] == gray["lidar"]


def test_a_pair_one_above_the_other_keeps_its_order(edited):
    rig = calib(edited("wayside.json", "[-0.12, 0, 0]", "[0.001, 0.12, 0]")).json
    assert rig["camera"]["fx"] == 700


def test_any_pair_of_a_chain():
    assert "cam0,cam1 are used" in calib("kalibr.yaml").stderr
    assert calib("kalibr.yaml", "--camera", "cam0,cam2").json["baseline"] == approx(0.42)
    assert "baseline" not in calib("kalibr.yaml", "--camera", "cam2").json
    assert "has no cam0,cam3" in calib("kalibr.yaml", "--camera", "cam0,cam3", status=2).stderr


@pytest.mark.parametrize(
    "name, mount, notice",
    [
        ("cityscapes.json", [1.5, 0, 1.2, 0, 2.005, 0], ""),
        ("woodscape.json", [3.5, 0, 0.7, 0, 0, 0], ""),
        ("ground-pose.yaml", [0, 0, 0.8, 0, 30, 0], "states no unit"),
        ("top-view.yaml", [0, 0, 0.8, 0, 30, 0], "only up to scale"),
    ],
)
def test_mounts(name, mount, notice):
    result = calib(name)
    assert list(result.json["mount"].values()) == approx(mount, abs=2e-3)
    assert notice in result.stderr


def test_what_a_file_leaves_open_is_told_or_asked(edited):
    assert "taken as millimetres" in calib("opencv-1.yml opencv-2.yml").stderr
    assert "taken as fisheye" in calib("top-view.yaml").stderr
    assert "first camera is the right one" in calib("ros-2.yaml ros-1.yaml").stderr
    assert "--camera 2K" in calib("zed.conf", status=2).stderr
    squares = edited("opencv.xml", "-0.12 0 0", "-4.8 0 0")
    assert "--unit" in calib(squares, status=1).stderr
    assert calib(squares, "--unit", "0.025").json["baseline"] == approx(0.12)
    assert calib(squares, "--unit", "cm").json["baseline"] == approx(0.048)
    either = edited("ground-pose.yaml", "[300, 0, 480, 0, 300", "[480, 0, 480, 0, 480")
    assert "--lens" in calib(either, status=1).stderr
    assert calib(either, "--lens", "fisheye").json["camera"]["model"] == "fisheye"
    assert "'pich'" in calib(edited("wayside.json", "pitch", "pich")).stderr
    assert "skew" in calib(edited("ros-1.yaml", "[700, 0, 640", "[700, 5, 640")).stderr
    calib("kitti.txt", "--lens", "wide", status=2)
    calib("kitti.txt", "--unit", "furlong", status=2)


@pytest.mark.parametrize(
    "name, old, new, cause",
    [
        ("woodscape.json", '"k1": 330', '"k1": 0.03', "cannot belong to the radial_poly model"),
        ("woodscape.json", "radial_poly", "fisheye", "cannot belong to the fisheye model"),
        ("wayside.json", "0.001, -0.002", "0.4, -0.3", "cannot belong to the pinhole model"),
        ("wayside.json", "-0.17", "-9", "fold the image"),
        ("ros-1.yaml", "-0.002, 0]", "-0.002, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]", "up to 14"),
        ("mei.yaml", "xi: 2.2", "xi: -2", "cannot belong to the mei model"),
        ("wayside.json", '"schema": 1', '"schema": 2', "schema 2"),
        ("wayside.json", '"baseline": 0.12', '"baseline": 0.5', "translation"),
        ("wayside.json", '"fx": 700', '"fx": 0', "focal lengths"),
        ("wayside.json", '"fx": 700', '"fx": 700, "fx": 70', "twice"),
        ("wayside.json", '"width": 1280', '"width": -5', "no image is"),
        ("wayside.json", '"z": 1.2', '"z": -1.2', "above the road"),
        ("wayside.json", "0.9998", "1.9998", "no rotation"),
        ("cityscapes.json", "0.12", "120", "unit"),
        ("kitti.txt", "P3: 700 0", "P3: 700", "'P3' should be 12 numbers"),
        ("kitti.txt", "P3: 700 0", "P3: nan 0", "'P3' should be 12 numbers"),
        ("kitti.txt", "P3: 700", "P3: 350", "no rectified pair"),
        ("kitti.txt", "P3", "P2", "twice"),
        ("opencv.xml", "700 0 640 0 702 360 0 0 1", "700 0 0 0 702 0 640 360 1", "transposed"),
        ("opencv.xml", "</opencv_storage>", "", "not valid XML"),
        ("kalibr.yaml", "distortion_coeffs", "distortion_koeffs", "coefficients are missing"),
        ("kalibr.yaml", "radtan", "fov", "'fov'"),
        ("kalibr.yaml", "[1280, 720]", "[" * 99, "nested"),
    ],
)
def test_a_damaged_file_is_refused_with_its_name_and_the_cause(edited, name, old, new, cause):
    result = calib(edited(name, old, new), status=1)
    assert name in result.stderr and cause in result.stderr and not result.stdout


@pytest.mark.parametrize(
    "names, cause",
    [
        ("opencv-1.yml", "extrinsics too"),
        ("opencv-2.yml", "intrinsics too"),
        ("ros-1.yaml ros-1.yaml", "no baseline"),
        ("kitti.txt kitti.txt", "same rig"),
        ("kitti.txt wayside.json", "same rig"),
        ("wayside.json kitti.txt", "same rig"),
        ("../pixels/rgb.png", "not a text file"),
    ],
)
def test_files_that_make_no_rig(names, cause):
    assert cause in calib(names, status=1).stderr


@pytest.mark.parametrize("name", ["wayside.json", "kitti.txt", "opencv.xml", "kalibr.yaml"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_windows_saves_them(tmp_path, name, encoding):
    text = (FILES / name).read_text().replace("\n", " \r\n\r\n")
    (tmp_path / "RIG.TXT").write_bytes(text.encode(encoding))
    assert run("calib", tmp_path / "RIG.TXT").stdout == calib(name).stdout


def test_a_calibration_for_another_image_size_is_caught(tmp_path):
    def match(name, width, height, status):
        cv2.imwrite(str(tmp_path / "a.png"), np.zeros((height, width), "u1"))
        pair = (tmp_path / "a.png", "--right", tmp_path / "a.png")
        return run("disparity", *pair, "--calib", FILES / name, status=status).stderr

    assert "is for images of 1280x720" in match("middlebury.txt", 640, 360, 1)
    assert "another image size" in match("kitti.txt", 640, 360, 1)
    assert "another image size" in match("kitti.txt", 1280, 400, 0)


def real_rows():
    with open(REAL / "expected.tsv") as table:
        return list(csv.DictReader(table, delimiter="\t"))


def selection(row):
    names = {"cameras 2,3": "color", "cameras 0,1": "gray", "-": None}
    return names.get(row["selection"], row["selection"])


def read_real(row, camera):
    options = ["--camera", camera] if camera else []
    if row["unit_in_file"] == "unknown":
        assert "--unit" in run("calib", REAL / row["files"], status=1).stderr
        options += ["--unit", "cm"]
    rig = run("calib", *(REAL / name for name in row["files"].split()), *options).json
    if row["baseline_m"] != "-" and not (camera or "").endswith("-raw"):
        assert rig["baseline"] == approx(float(row["baseline_m"]), abs=2e-6), row
    return rig["camera"]


@needs_data
def test_real_files_give_their_known_values():
    rows = real_rows()
    assert len(rows) >= 43
    for row in rows:
        camera, is_kitti = selection(row), row["format"].startswith("kitti")
        if row["raw_fx"] != "-":
            found = read_real(row, f"{camera}-raw" if is_kitti else camera)
            expected = [float(row[f"raw_{key}"]) for key in ("fx", "fy", "cx", "cy")]
            assert intrinsics(found) == approx(expected, abs=1e-4), row
            assert (found["model"] == "fisheye") == ("equidistant" in row["note"]), row
        if row["rect_f"] != "-":
            found = read_real(row, camera or "rectified")
            expected = [float(row[f"rect_{key}"]) for key in ("f", "cx", "cy")]
            assert [found["fx"], found["cx"], found["cy"]] == approx(expected, abs=1e-4), row


@needs_data
@pytest.mark.parametrize("side", "FBLR")
def test_both_files_of_a_surround_camera_give_one_mount(side):
    folder = DATA / "tongji-surround/calib"
    ours = run("calib", folder / f"{side}.yaml").json
    assert ours["camera"]["model"] == "fisheye"
    assert ours["mount"] == approx(run("calib", folder / f"{side}.json").json["mount"], abs=1e-3)
