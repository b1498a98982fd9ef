"""The lens models against OpenCV and against their published formulas, and back again."""

import json

import cv2
import numpy as np
import pytest

from harness import DATA, needs_data, run
from probe import SAMPLES, through_lens

FOCAL = {"fx": 400.0, "fy": 410.0, "cx": 320.0, "cy": 240.0}
MATRIX = np.array([[400, 0, 320], [0, 410, 240], [0, 0, 1.0]])
STILL = (np.zeros(3), np.zeros(3))
TERMS = [-0.2, 0.05, 1e-3, -2e-3, -0.004, 0.1, 0.02, 0.003, 1e-3, 2e-4, -1e-3, 3e-4, 0.01, -0.02]


def rays_within(degrees, count=3000):
    random = np.random.default_rng(1)
    off_axis = np.radians(np.linspace(0, degrees, count))
    around = random.uniform(0, 2 * np.pi, count)
    sine = np.sin(off_axis)
    return np.c_[sine * np.cos(around), sine * np.sin(around), np.cos(off_axis)]


@pytest.fixture
def lens(tmp_path):
    def write(**camera):
        path = tmp_path / "lens.json"
        path.write_text(json.dumps({"camera": {**FOCAL, **camera}}))
        return path

    return write


def check(path, rays, expected):
    pixels, back = through_lens(path, 7 * rays)
    assert np.abs(pixels - expected.reshape(-1, 2)).max() < 1e-6
    assert np.abs(back - rays).max() < 1e-7


@pytest.mark.parametrize("count", [4, 5, 8, 12, 14])
def test_pinhole_is_opencvs(lens, count):
    rays = rays_within(55)
    expected = cv2.projectPoints(rays, *STILL, MATRIX, np.array(TERMS[:count]))[0]
    check(lens(model="pinhole", distortion=TERMS[:count]), rays, expected)


def test_fisheye_is_opencvs_and_goes_on_behind_the_camera(lens):
    terms = [-0.03, 0.01, -0.004, 0.0005]
    path, rays = lens(model="fisheye", distortion=terms), rays_within(89)
    check(path, rays, cv2.fisheye.projectPoints(rays[None], *STILL, MATRIX, np.array(terms))[0])
    rays = rays_within(120)[1:]
    angle = np.arccos(rays[:, 2:])
    radius = angle * np.polyval([*terms[::-1], 1], angle**2)
    check(path, rays, rays[:, :2] / np.sin(angle) * radius * [400, 410] + [320, 240])


@pytest.mark.parametrize("xi, degrees", [(0.8, 100), (1.0, 105), (2.2, 115)])
def test_mei_is_opencvs_omnidir(lens, xi, degrees):
    terms, rays = [-0.1, 0.06, 4e-4, -3e-4], rays_within(degrees)
    expected = cv2.omnidir.projectPoints(rays[None], *STILL, MATRIX, xi, np.array([terms]))[0]
    check(lens(model="mei", xi=xi, distortion=terms), rays, expected)


def test_woodscape_follows_its_formula():
    rays = rays_within(115)[1:]
    angle = np.arccos(rays[:, 2:])
    radius = np.polyval([-6, 40, -20, 330, 0], angle)
    expected = rays[:, :2] / np.sin(angle) * radius * [1, 1.002] + [642, 478]
    check(SAMPLES / "calibrations/woodscape.json", rays, expected)


def test_spherical_pixels_are_angles(lens):
    across, down = np.random.default_rng(2).uniform(-1.5, 1.5, (2, 500)) * [[1], [2]]
    rays = np.c_[np.sin(across), np.cos(across) * np.sin(down), np.cos(across) * np.cos(down)]
    check(lens(model="spherical"), rays, np.c_[320 + 400 * across, 240 + 410 * down])


def check_no_ray_is_misplaced(path, seen_degrees):
    """Far off the axis a polynomial folds back. What lands in the image must come back alike."""
    camera = run("calib", path).json["camera"]
    rays = rays_within(179, 20000)
    pixels, back = through_lens(path, rays)
    with np.errstate(invalid="ignore"):
        inside = (np.abs(pixels / [camera["cx"], camera["cy"]] - 1) < 1).all(axis=1)
    assert np.abs(back - rays)[inside].max() < 1e-5, path  # 0.01 px at a focal length of 1000
    assert np.isfinite(pixels[rays[:, 2] > np.cos(np.radians(seen_degrees))]).all(), path


@pytest.mark.parametrize(
    "camera",
    [
        {"model": "pinhole", "distortion": [-0.37, 0.2, 0, 0, -0.07], "fx": 900, "fy": 900},
        {"model": "pinhole", "distortion": [-0.3, 0.02, 0, 0], "fx": 900, "fy": 900},
        {"model": "pinhole", "distortion": [0.3, -0.3, 0, 0], "fx": 800, "fy": 800},
        {"model": "fisheye", "distortion": [0.02, -0.015, 0.02, -0.0098]},
        {"model": "fisheye", "distortion": [-0.15, 0.008, 0, 0]},
        {"model": "mei", "xi": 1.1, "distortion": [-0.3, 0.02, 0, 0], "fx": 900, "fy": 900},
    ],
)
def test_a_folded_polynomial_shows_no_ghosts(lens, camera):
    check_no_ray_is_misplaced(lens(cx=640, cy=480, **camera), 30)


@needs_data
def test_real_lenses_agree_both_ways(tmp_path):
    for pattern, seen_degrees in {
        "woodscape/calibration_data/*.json": 100,
        "kitti360-fisheye/*.json": 100,
        "tongji-surround/calib/*.yaml": 75,
        "parking-surround/yaml/*.yaml": 80,
        "calibrations/kalibr/*/*.yaml": 45,
        "calibrations/ros/*/*.yaml": 35,
        "calibrations/opencv/baumer-rewritten/*.json": 20,
    }.items():
        paths = list(DATA.glob(pattern))
        assert paths
        for path in paths:
            check_no_ray_is_misplaced(path, seen_degrees)
