"""dem-curbs and barriers, on rendered streets with exact truth."""

import json
import shutil

import cv2
import numpy as np
import pytest

from harness import DATA, ROOT, labels_of, needs_data, run

FRAMES = 4
SURE_RANGE_M = 17  # these 900 px have there the depth error that KITTI's 1242 have at 20 m


def render(folder, *settings, count=1, size=900):
    options = [word for setting in ("houses=false", *settings) for word in ("--set", setting)]
    run("synth", "-o", folder, "-n", count, "--size", size, "--gray", "--seed", 7, *options)
    return run("disparity", "-o", folder / "maps", folder).records


def truth_of(folder, category, index=0):
    return labels_of(json.loads((folder / "labels.json").read_text())[index], category)


def by_side(labels):
    return {label["attributes"]["side"]: label for label in reversed(labels)}


def offsets_m(found, truth, out_to_m):
    points, line = np.array(found["poly3d"]), np.array(truth["poly3d"])
    points = points[(points[:, 0] > line[:, 0].min()) & (points[:, 0] < out_to_m)]
    return np.abs(points[:, 1] - np.interp(points[:, 0], line[:, 0], line[:, 1]))


@pytest.fixture(scope="module")
def drive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drive")
    matched = render(folder, "curvature_per_m=0.004", "slope_percent=0.5", count=FRAMES)
    return folder, matched, run("dem-curbs", stdin=matched).records


def test_curbs_are_placed_and_measured(drive):
    folder, _, found = drive
    for index, record in enumerate(found):
        curbs = by_side(record["labels"])
        assert len(record["labels"]) == 2
        for side, truth in by_side(truth_of(folder, "road curb", index)).items():
            assert offsets_m(curbs[side], truth, SURE_RANGE_M).max() < 0.1
            assert curbs[side]["poly3d"][-1][0] > 15
            height = truth["attributes"]["height"]
            assert curbs[side]["attributes"]["height"] == pytest.approx(height, abs=0.02)


def test_the_camera_pose_is_measured(drive):
    folder, _, found = drive
    for record, truth in zip(found, json.loads((folder / "labels.json").read_text())):
        assert record["mount"]["z"] == pytest.approx(truth["mount"]["z"], abs=0.04)
        for angle in ("pitch", "roll"):
            assert record["mount"][angle] == pytest.approx(truth["mount"][angle], abs=0.4)


def test_ids_stay_and_ages_grow_unless_tracking_is_off(drive):
    _, matched, found = drive
    for side in ("left", "right"):
        track = [by_side(record["labels"])[side] for record in found]
        assert len({label["id"] for label in track}) == 1
        assert [label["attributes"]["age"] for label in track] == list(range(FRAMES))
    single = run("dem-curbs", "--set", "tracking=false", stdin=matched).records
    assert {label["attributes"]["age"] for r in single for label in r["labels"]} == {0}


def test_a_run_may_start_late_and_skip_frames(drive):
    _, _, found = drive
    first, second = run("dem-curbs", "--frames", "1::2", stdin=found).records
    assert second["motion"]["fromIndex"] == 1
    assert second["motion"]["x"] == pytest.approx(2, abs=0.05)
    assert {label["id"] for label in first["labels"]} == {label["id"] for label in second["labels"]}


def test_every_source_of_motion_agrees(drive, tmp_path):
    _, matched, found = drive
    (tmp_path / "can.csv").write_text("speed_km_h,yaw_rate_deg_s\n" + "36,2.29\n" * FRAMES)
    for poses in ("images", tmp_path / "can.csv"):
        for ours, theirs in zip(
            run("dem-curbs", "--poses", poses, stdin=matched).records[1:], found[1:]
        ):
            assert ours["motion"]["x"] == pytest.approx(theirs["motion"]["x"], rel=0.03)
            assert ours["motion"]["yaw"] == pytest.approx(theirs["motion"]["yaw"], abs=0.05)


def test_a_pipeline_gives_what_one_command_does(drive):
    folder, _, found = drive
    assert [r["labels"] for r in run("dem-curbs", folder).records] == [r["labels"] for r in found]
    assert run("dem-curbs", stdin=found).records == found


def test_a_resumed_run_keeps_its_tracks(drive, tmp_path):
    _, matched, found = drive
    (tmp_path / "part").write_text("".join(json.dumps(record) + "\n" for record in found[:2]))
    assert run("dem-curbs", "--resume", tmp_path / "part", stdin=matched).records == found


def test_both_models_describe_their_line(drive):
    _, matched, found = drive
    curb = found[0]["labels"][0]
    x, y, z = np.array(curb["poly3d"]).T
    assert (curb["model"]["type"], curb["model"]["variable"]) == ("cubic", "x")
    assert np.polyval(curb["model"]["horizontal"][::-1], x) == pytest.approx(y, abs=2e-3)
    assert np.polyval(curb["model"]["vertical"][::-1], x) == pytest.approx(z, abs=2e-3)
    curb = run("dem-curbs", "--model", "polyline", stdin=matched[:1]).records[0]["labels"][0]
    rise = np.subtract(curb["model"]["top"], curb["model"]["road"])
    assert len(rise) == len(curb["poly3d"])
    assert np.median(rise) == pytest.approx(curb["attributes"]["height"], abs=0.02)
    assert 0.5 < np.median(curb["model"]["topConfidence"]) <= 1


def test_a_curb_across_the_view_is_a_function_of_y(tmp_path):
    matched = render(
        tmp_path, "mount.yaw_deg=75", "left_edge_m=9", "left_curb_m=0.15", "trees=false"
    )
    curb = run("dem-curbs", stdin=matched).records[0]["labels"][0]
    assert (curb["attributes"]["side"], curb["model"]["variable"]) == ("ahead", "y")
    assert curb["model"]["horizontal"][0] == pytest.approx(9 / np.sin(np.radians(75)), abs=0.3)


def test_a_barrier_is_placed_beside_the_curbs(drive):
    folder, _, found = drive
    record = run("barriers", stdin=found).records[-1]
    (truth,), (rail,) = truth_of(folder, "barrier", -1), labels_of(record, "barrier")
    assert labels_of(record, "road curb") == found[-1]["labels"]
    assert np.median(offsets_m(rail, truth, 30)) < 0.2
    assert rail["attributes"]["height"] == pytest.approx(truth["attributes"]["height"], abs=0.15)


def test_an_open_road_has_neither(tmp_path):
    bare = (
        "left_curb_m=0",
        "right_curb_m=0",
        "right_barrier=none",
        "crosswalk=true",
        "moving_cars=2",
    )
    assert (
        run("barriers", stdin=run("dem-curbs", stdin=render(tmp_path, *bare)).stdout).records[0][
            "labels"
        ]
        == []
    )


def test_a_wall_that_keeps_pace_is_a_vehicle(tmp_path):
    (still,) = render(
        tmp_path, "right_barrier=wall", "barrier_height_m=1.6", "barrier_setback_m=0.5"
    )
    later = {**still, "frameIndex": 1}
    for metres, expected in ((0, 1), (1, 0)):
        record = run("barriers", stdin=[still, {**later, "motion": {"x": metres}}]).records[1]
        seen = [label for label in record["labels"] if not label["attributes"]["predicted"]]
        assert len([label for label in seen if label["poly3d"][0][0] < 15]) == expected


def test_a_cue_is_followed_where_the_verifier_doubts(drive, tmp_path):
    _, matched, found = drive
    doubter = json.loads((ROOT / "models/curb-verifier.json").read_text())
    doubter["outputs"][0]["bias"] -= 9
    (tmp_path / "doubter.json").write_text(json.dumps(doubter))
    options = ("--verifier", tmp_path / "doubter.json", "--min-score", 0, "--set", "cue_bonus=10")
    cue = {**found[0]["labels"][0], "source": "deep-curbs"}
    assert run("dem-curbs", *options, stdin=matched[:1]).records[0]["labels"] == []
    (record,) = run("dem-curbs", *options, stdin=[{**matched[0], "labels": [cue]}]).records
    assert record["labels"][1]["attributes"]["side"] == cue["attributes"]["side"]


def test_a_blank_pair_is_no_error(drive, tmp_path):
    for side in ("left", "right"):
        (tmp_path / side).mkdir()
        size = drive[1][0]["size"]
        cv2.imwrite(str(tmp_path / side / "0.png"), np.zeros((size["height"], size["width"]), "u1"))
    assert "--calib" in run("dem-curbs", tmp_path, status=1).stderr
    shutil.copy(drive[0] / "calib.json", tmp_path)
    result = run("dem-curbs", tmp_path)
    assert result.records[0]["labels"] == [] and "no road in view" in result.stderr


def test_each_stage_can_be_looked_at(drive, tmp_path):
    run("barriers", "--debug", tmp_path, "--stations", tmp_path, stdin=drive[1][:1])
    assert [cv2.imread(str(path)).std() > 1 for path in tmp_path.glob("*.png")] == [True] * 5
    table = np.genfromtxt(tmp_path / "000000.tsv", names=True)
    assert table["log_odds"].max() > 2 and "wide_top" in table.dtype.names


def test_the_other_commands_verifier_is_refused():
    result = run("barriers", "--verifier", ROOT / "models/curb-verifier.json", "x", status=1)
    assert "curb-verifier.json: the model is for another detector" in result.stderr


@needs_data
def test_both_curbs_of_a_real_street_are_found():
    street = DATA / "kitti-odometry/sequences/06"
    labels = (
        "--labels",
        street / "boundaries.model-labelled.json",
        "--min-row",
        220,
        "--only-paired",
    )
    found = run("dem-curbs", "--frames", "9:11", street).stdout
    scores = run("metrics", "curbs", "--format", "json", *labels, stdin=found).json
    assert (scores["found"], scores["missed"], scores["false"]) == (2, 0, 0)
