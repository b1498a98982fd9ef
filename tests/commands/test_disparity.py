import csv
import json
from pathlib import Path

import cv2
import numpy as np
import pytest
from harness import DATA, needs_data, run

WIDTH, HEIGHT, SHIFT = 320, 120, 12
CAMERA = {"model": "pinhole", "fx": 400, "fy": 400, "cx": 160, "cy": 60}


def texture(width=WIDTH, height=HEIGHT, seed=1):
    noise = np.random.default_rng(seed).normal(size=(height, width))
    return np.clip(128 + 150 * cv2.GaussianBlur(noise, (0, 0), 1), 0, 255).astype(np.uint8)


def write_pair(folder, left, right):
    cv2.imwrite(str(folder / "l.png"), left)
    cv2.imwrite(str(folder / "r.png"), right)
    return [folder / "l.png", "--right", folder / "r.png", "-o", folder / "maps"]


def shifted_pair(folder, across=SHIFT, down=0, width=WIDTH):
    left = texture(width)
    return write_pair(folder, left, np.roll(left, (down, -across), (0, 1)))


def map_of(result):
    path = result.json["sources"]["disparity"]
    stored = cv2.imread(path, cv2.IMREAD_UNCHANGED)
    if path.endswith(".png"):
        return np.where(stored > 0, stored / 256, np.nan)
    return np.where(np.isinf(stored), np.nan, stored)


def test_both_formats_hold_the_same_map_without_a_calibration(tmp_path):
    pair = shifted_pair(tmp_path)
    png = run("disparity", *pair)
    assert png.stderr == ""
    assert png.json["sources"]["disparity"] == str(tmp_path / "maps/l.png")
    assert np.nanmedian(map_of(png)) == pytest.approx(SHIFT, abs=0.02)
    np.testing.assert_array_equal(map_of(png), map_of(run("disparity", *pair, "--map-format=pfm")))


def test_a_map_that_png_cannot_hold_becomes_pfm(tmp_path):
    result = run("disparity", *shifted_pair(tmp_path, across=300, width=900))
    assert "written as PFM" in result.stderr
    assert np.nanmedian(map_of(result)) == pytest.approx(300, abs=0.05)


def test_a_stored_map_is_matched_again(tmp_path):
    first = run("disparity", *shifted_pair(tmp_path))
    shifted_pair(tmp_path, across=20)
    again = run("disparity", "-o", tmp_path / "maps", stdin=first.stdout)
    assert np.nanmedian(map_of(again)) == pytest.approx(20, abs=0.02)


def test_swapped_cameras_are_named_unless_the_range_expects_them(tmp_path):
    pair = shifted_pair(tmp_path, across=-SHIFT)
    assert "swapped" in run("disparity", *pair).stderr
    assert "swapped" in run("disparity", *pair, "--disparity-range", "0:63").stderr
    expected = run("disparity", *pair, "--disparity-range", "-30:-5")
    assert "swapped" not in expected.stderr
    assert np.nanmedian(map_of(expected)) == pytest.approx(-SHIFT, abs=0.02)


def test_rows_out_of_line_are_named(tmp_path):
    assert "about 5 px out of line" in run("disparity", *shifted_pair(tmp_path, down=5)).stderr


@pytest.mark.parametrize("method", ["sgm", "edges"])
def test_frames_with_nothing_to_match(tmp_path, method):
    def match(left, right):
        pair = write_pair(tmp_path, left, right)
        result = run("disparity", *pair, "--map-format", "pfm", "--method", method)
        assert result.stderr == ""
        return map_of(result)

    blank = np.full((HEIGHT, WIDTH), 70, np.uint8)
    assert np.isnan(match(blank, blank)).all()
    assert match(texture(22, 8), texture(22, 8)).shape == (8, 22)
    assert np.nanmedian(np.abs(match(texture(), texture()))) < 0.1
    noise = np.random.default_rng(2).integers(0, 256, (2, HEIGHT, WIDTH), np.uint8)
    assert np.isnan(match(*noise)).mean() > 0.99


def test_edges_give_a_sparse_map(tmp_path):
    result = run("disparity", *shifted_pair(tmp_path), "--method", "edges")
    assert result.json["sources"]["disparity"].endswith(".png")
    assert np.nanmedian(map_of(result)) == pytest.approx(SHIFT, abs=0.05)
    assert 0.5 < np.isnan(map_of(result)).mean() < 0.95


def cloud_of(result):
    header, body = Path(result.json["sources"]["cloud"]).read_bytes().split(b"end_header\n", 1)
    assert header.startswith(b"ply")
    return np.frombuffer(body, "<f4").reshape(-1, 4)


def test_the_cloud_is_in_metres(tmp_path):
    calibration = tmp_path / "rig.json"
    calibration.write_text(json.dumps({"schema": 1, "baseline": 0.3, "doffs": 3, "camera": CAMERA}))
    cloud = cloud_of(run("disparity", *shifted_pair(tmp_path), "--calib", calibration, "--cloud"))
    assert np.median(cloud[:, 2]) == pytest.approx(400 * 0.3 / (SHIFT + 3), rel=0.01)
    assert np.percentile(cloud[:, 1], 1) == pytest.approx(-60 / 400 * 8, rel=0.05)


def test_wrong_usage_and_missing_inputs_are_explained(tmp_path):
    pair = shifted_pair(tmp_path)
    for text in ("5", "9:3", "1:x", "0:99999999999"):
        assert "MIN:MAX" in run("disparity", *pair, "--disparity-range", text, status=2).stderr
    assert "-o" in run("disparity", *pair[:3], "--cloud", status=2).stderr
    assert "--calib" in run("disparity", *pair, "--cloud", status=1).json["error"]
    assert "--right" in run("disparity", pair[0], status=1).json["error"]


def median_row_error(left, right):
    images = [cv2.imread(str(path), cv2.IMREAD_GRAYSCALE) for path in (left, right)]
    boards = [cv2.findChessboardCornersSB(image, (9, 6)) for image in images]
    if all(found for found, _ in boards):
        return np.median(np.abs(boards[0][1] - boards[1][1])[..., 1])
    (a, a_codes), (b, b_codes) = (cv2.SIFT_create().detectAndCompute(i, None) for i in images)
    matches = cv2.BFMatcher().knnMatch(a_codes, b_codes, k=2)
    clear = [best for best, second in matches if best.distance < 0.6 * second.distance]
    assert len(clear) > 30
    return np.median([abs(a[m.queryIdx].pt[1] - b[m.trainIdx].pt[1]) for m in clear])


@needs_data
@pytest.mark.parametrize("index", range(3))
def test_real_pairs_are_rectified(tmp_path, index):
    folder = DATA / "calibrations"
    with open(folder / "pairs.tsv") as table:
        row = list(csv.DictReader(table, delimiter="\t"))[index]
    left, right = folder / row["left"], folder / row["right"]
    files = [word for path in sorted(folder.glob(row["calibration"])) for word in ("--calib", path)]
    result = run("disparity", left, "--right", right, *files, "--rectified", tmp_path)
    assert "out of line" not in result.stderr
    error = median_row_error(*(tmp_path / f"{left.stem}-{side}.png" for side in ("left", "right")))
    assert error < 0.8
