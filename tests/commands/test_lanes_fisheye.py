import json

import cv2
import numpy as np
import pytest
from flat_road import FRONT, HEIGHT, RIGHT_MIRROR, WHITE, WIDTH, YELLOW, Camera
from harness import DATA, labels_of, needs_data, run

SIDE = Camera(RIGHT_MIRROR)


def lanes(*arguments):
    records = run("lanes-fisheye", *arguments).records
    return [[{**lane, **lane["attributes"]} for lane in labels_of(r, "lane")] for r in records]


@pytest.mark.parametrize("roll", [0, 30, 90, 180])
def test_measures_lines_at_any_roll(tmp_path, roll):
    camera = Camera({**RIGHT_MIRROR, "roll": roll})
    dashes = camera.stripe(-1.8, heading=4) & ((camera.x - 1) % 4 < 2)
    picture = camera.picture((dashes, YELLOW), (camera.stripe(-3.2, heading=4), WHITE))
    [[near, far]] = lanes(*camera.save(tmp_path, picture))
    assert (near["principal"], near["color"], near["style"]) == (True, "yellow", "dashed")
    assert (far["principal"], far["color"], far["style"]) == (False, "white", "solid")
    assert (near["offset"], far["offset"]) == pytest.approx((-1.8, -3.2), abs=0.03)
    assert near["heading"] == pytest.approx(4, abs=0.7)
    assert near["width"] == pytest.approx(0.14, abs=0.03)
    for u, v in np.rint(far["poly2d"][0]["vertices"][1:-1]).astype(int):
        assert camera.stripe(-3.2, width=0.3, heading=4)[v, u]


@pytest.mark.parametrize("mount", [FRONT, {**FRONT, "x": -1, "yaw": 180}])
def test_front_and_rear_views(tmp_path, mount):
    camera = Camera(mount)
    picture = camera.picture((camera.stripe(1.9) | camera.stripe(-1.4), WHITE))
    [found] = lanes(*camera.save(tmp_path, picture))
    assert [lane["offset"] for lane in found] == pytest.approx([-1.4, 1.9], abs=0.05)


def test_yellow_that_is_no_lighter_than_the_road(tmp_path):
    picture = SIDE.picture((SIDE.stripe(-2), YELLOW), road=(175, 175, 175))
    [[line]] = lanes(*SIDE.save(tmp_path, picture))
    assert line["color"] == "yellow"


def test_a_double_line_is_two_and_a_scrap_is_not_principal(tmp_path):
    scrap = SIDE.stripe(-1.5) & (abs(SIDE.x - 2) < 0.6)
    picture = SIDE.picture((scrap | SIDE.stripe(-2.4) | SIDE.stripe(-2.66), WHITE))
    [found] = lanes(*SIDE.save(tmp_path, picture))
    assert [lane["offset"] for lane in found] == pytest.approx([-1.5, -2.4, -2.66], abs=0.03)
    assert [lane["principal"] for lane in found] == [False, True, False]


def test_what_is_not_a_line(tmp_path):
    across = abs(SIDE.x - 2) < 1.5
    crosswalk = (SIDE.stripe(-2.6, 0.4) | SIDE.stripe(-3.5, 0.4) | SIDE.stripe(-1.7)) & across
    face, top = SIDE.stripe(-2.6, 0.2), SIDE.stripe(-2.79, 0.18)
    pictures = [
        SIDE.picture(),
        SIDE.picture((crosswalk, WHITE)),
        SIDE.picture((SIDE.y > -2, (50, 50, 60))),
        SIDE.picture((SIDE.y < -2.5, (130, 130, 130)), (face, (135,) * 3), (top, (165,) * 3)),
        np.random.default_rng(1).integers(0, 256, (HEIGHT, WIDTH, 3), np.uint8),
        np.zeros((HEIGHT, WIDTH, 3), np.uint8),
    ]
    assert lanes(*SIDE.save(tmp_path, *pictures)) == [[]] * len(pictures)


def test_tracks_outlast_a_gap_and_then_end(tmp_path):
    pictures = [SIDE.picture((SIDE.stripe(-2 - 0.05 * i), WHITE)) for i in range(4)]
    arguments = SIDE.save(tmp_path, *pictures, *[SIDE.picture()] * 4)
    found = lanes("--sequence", *arguments)
    assert [len(frame) for frame in found] == [1] * 7 + [0]
    assert len({line["id"] for [line] in found[:7]}) == 1
    assert [line["predicted"] for [line] in found[:7]] == [False] * 4 + [True] * 3
    assert [len(frame) for frame in lanes(*arguments)] == [1] * 4 + [0] * 4


def test_the_body_is_found_from_a_drive_or_given(tmp_path):
    body = SIDE.y > -1.6
    still = np.where(SIDE.stripe(-1.42, 0.1)[..., None], 220, 90).astype(np.uint8)
    pictures = [SIDE.picture((SIDE.stripe(-2.2), WHITE), travelled=0.7 * i) for i in range(14)]
    arguments = SIDE.save(tmp_path, *[np.where(body[..., None], still, p) for p in pictures])
    found = lanes("--sequence", "-o", tmp_path / "out", *arguments)
    assert found[0][0]["offset"] == pytest.approx(-1.42, abs=0.03)
    assert [line["offset"] for line in found[-1]] == pytest.approx([-2.2], abs=0.03)
    [mask] = (tmp_path / "out").rglob("13.body.png")
    [given] = lanes("--body-mask", mask, "--frames", "0:1", *arguments)[:1]
    assert [line["offset"] for line in given] == pytest.approx([-2.2], abs=0.03)
    assert len(lanes("--sequence", "--body-mask", "none", *arguments)[-1]) == 2


def test_says_what_is_missing_or_wrong(tmp_path):
    _, calibration, frames = SIDE.save(tmp_path, SIDE.picture((SIDE.stripe(-2), WHITE)))
    cv2.imwrite(str(tmp_path / "square.png"), np.zeros((50, 50), np.uint8))
    wrong = ("--body-mask", tmp_path / "square.png", "--calib", calibration, frames)
    assert "square.png: is 50x50" in run("lanes-fisheye", *wrong, status=1).stderr
    calibration.write_text(json.dumps({"camera": json.loads(calibration.read_text())["camera"]}))
    assert "give --mount" in run("lanes-fisheye", *wrong[2:], status=1).stderr
    assert "six numbers" in run("lanes-fisheye", "--mount", "1,2,3", frames, status=2).stderr
    sunk = run("lanes-fisheye", "--mount", "0,0,-1,0,0,0", *wrong[2:], status=1)
    assert "above the road" in sunk.stderr
    [[line]] = lanes("--mount", "2,-1,1,0,50,-90", *wrong[2:])
    assert line["offset"] == pytest.approx(-2, abs=0.03)


@needs_data
def test_real_mirror_views():
    images = sorted((DATA / "woodscape/rgb_images").glob("*_MV?.jpg"))
    right, left = (
        next(lane for lane in frame if lane["principal"])
        for frame in lanes("--calib", DATA / "woodscape/calibration_data", *images)
    )
    assert (right["offset"], left["offset"]) == pytest.approx((-1.52, 1.47), abs=0.1)
    assert right["color"] == left["color"] == "yellow"
