"""overlay, by the pixels of its pictures."""

import json

import cv2
import numpy as np
import pytest

from harness import run

WIDTH, HEIGHT, GREY = 400, 240, 90
CAMERA = {"model": "pinhole", "width": WIDTH, "height": HEIGHT}
CAMERA.update(fx=300, fy=300, cx=200, cy=120)


def line(category, *vertices, closed=False, **fields):
    shape = {"vertices": vertices, "types": "L" * len(vertices), "closed": closed}
    return {"category": category, "poly2d": [shape], **fields}


@pytest.fixture
def draw(tmp_path):
    calibration = tmp_path / "calib.json"
    calibration.write_text(json.dumps({"schema": 1, "camera": CAMERA}))

    def draw(labels, *options, image=None):
        image = np.full((HEIGHT, WIDTH), GREY, "u1") if image is None else image
        cv2.imwrite(str(tmp_path / "a.png"), image)
        record = {"name": "a.png", "url": str(tmp_path / "a.png"), "labels": labels, "own": [1]}
        record.update(sources={"calibration": [str(calibration)]}, mount={"z": 1.5})
        (passed,) = run("overlay", "-o", tmp_path / "out", *options, stdin=[record]).records
        assert {key: passed[key] for key in record} == json.loads(json.dumps(record))
        return cv2.imread(str(tmp_path / "out/a.png"))[:, :, ::-1].astype(int)

    return draw


def coloured(picture):
    return np.ptp(picture, axis=2) > 100


def test_a_frame_without_labels_is_unchanged(draw):
    picture = draw([])
    assert picture.shape == (HEIGHT, WIDTH, 3) and (picture == GREY).all()


def test_each_category_has_a_colour_of_its_own(draw):
    categories = ["road curb", "barrier", "delimiter", "lane", "lane groove", "something new"]
    labels = [line(c, [10, 20 + 30 * i], [390, 20 + 30 * i]) for i, c in enumerate(categories)]
    picture = draw(labels, "--no-captions")
    colours = {tuple(picture[20 + 30 * i, 200]) for i in range(len(categories))}
    assert len(colours - {(GREY,) * 3}) == len(categories)
    assert (picture[35] == GREY).all()


def test_only_a_closed_outline_is_tinted(draw):
    corners = [100, 100], [200, 100], [200, 200], [100, 200]
    assert draw([line("pothole", *corners, closed=True)])[150, 150, 0] > GREY + 20
    assert (draw([line("pothole", *corners)], "--no-captions")[150, 100:151] == GREY).all()


@pytest.mark.parametrize("lamp, channel", [("red", 0), ("green", 1)])
def test_a_light_has_the_colour_of_its_lamp(draw, lamp, channel):
    light = {"category": "traffic light", "attributes": {"trafficLightColor": lamp}}
    picture = draw([{**light, "box2d": {"x1": 50, "y1": 50, "x2": 60, "y2": 80}}])
    assert picture[65, 46:51].max(axis=0).argmax() == channel
    assert (picture[54:77, 54:57] == GREY).all()


def test_a_faint_streak_shows_in_spite_of_a_hot_pixel_and_its_mark(draw):
    sky = np.random.default_rng(1).normal(1000, 5, (HEIGHT, WIDTH))
    sky[100, 50:350] += 25
    sky[5, 5] = 65535
    picture = draw([line("satellite", [50, 100], [350, 100])], image=sky.astype("u2"))
    assert picture[100, 60:340].mean() > picture[150].mean() + 60
    assert not coloured(picture)[97:104, 55:345].any()
    assert coloured(picture)[90:95, 200].any() and coloured(picture)[106:111, 200].any()


def test_a_3d_box_is_projected(draw):
    box = {"location": [0, 0, 11], "dimension": [2, 2, 4], "orientation": [0, 0, 0], "alpha": 0}
    picture = draw([{"category": "car", "box3d": box}], "--no-captions", "--panel", "none")
    rows, columns = np.nonzero(coloured(picture))
    assert (columns.min(), columns.max(), rows.min(), rows.max()) == (140, 260, 90, 150)


@pytest.mark.parametrize("reach", [0.5, 70])
def test_the_panel_fits_the_data_and_has_left_on_the_left(draw, reach):
    left = {"category": "road curb", "poly3d": [[0, reach / 5, 0], [reach, reach / 5, 0]]}
    right = {"category": "lane", "poly3d": [[0, -reach / 5, 0], [reach, -reach / 5, 0]]}
    panel = draw([left, right], "--range", reach * 1.1)[:, WIDTH:]
    rows, columns = np.nonzero(coloured(panel))
    assert np.ptp(rows) > 0.7 * len(panel)
    warm = panel[rows, columns, 0] > panel[rows, columns, 2]
    assert columns[warm].max() < panel.shape[1] / 2 < columns[~warm].min()


def test_truth_is_dashed_in_white(draw, tmp_path):
    frames = [{"name": name, "labels": [line("road curb", [0, y], [399, y])]}
              for name, y in (("b.png", 50), ("a.png", 100))]
    (tmp_path / "truth.json").write_text(json.dumps(frames))
    picture = draw([], "--labels", tmp_path / "truth.json")
    assert 0.3 < (picture[100] > 240).mean() < 0.7
    assert (picture[50] == GREY).all()


def test_a_true_mask_is_outlined(draw, tmp_path):
    mask = np.zeros((HEIGHT, WIDTH), "u1")
    mask[50:100, 100:200] = 255
    (tmp_path / "masks").mkdir()
    cv2.imwrite(str(tmp_path / "masks/a.png"), mask)
    rows, columns = np.nonzero(draw([], "--labels", tmp_path / "masks")[:, :, 0] > GREY + 40)
    assert (rows.min(), rows.max(), columns.min(), columns.max()) == (49, 100, 99, 200)


def test_a_stored_map_shows_when_there_is_nothing_else(tmp_path):
    cv2.imwrite(str(tmp_path / "a.png"), np.full((40, 60), GREY, "u1"))
    cv2.imwrite(str(tmp_path / "map.png"), np.tile(np.arange(1, 61, dtype="u2") * 256, (40, 1)))
    record = {"url": "a.png", "sources": {"disparity": "map.png"}}
    run("overlay", "-o", "map", stdin=[record], cwd=tmp_path)
    far, near = cv2.imread(str(tmp_path / "map/a.png"))[20, [0, -1]]
    assert (far.argmax(), near.argmax()) == (0, 2)
    record["labels"] = [line("lane", [0, 0], [9, 0])]
    run("overlay", "-o", "lane", stdin=[record], cwd=tmp_path)
    assert (cv2.imread(str(tmp_path / "lane/a.png"))[30] == GREY).all()


def test_wild_coordinates_do_no_harm(draw):
    box = {"location": [1e5, 0, -5], "dimension": [1e5, 0, 1], "orientation": [0, 9, 0]}
    labels = [
        line("meteor", [5, 5]),
        line("lane", [-1e5, 3], [1e5, 3], poly3d=[[1e5, 0, 0], [0, -1e5, 0]]),
        {"category": "car", "box3d": box, "box2d": {"x1": -1e5, "y1": 9, "x2": 1e5, "y2": 99}},
    ]
    assert coloured(draw(labels))[3, 200]


def test_the_output_folder_is_required():
    assert "-o DIR" in run("overlay", stdin="", status=2).stderr
