"""KITTI's and BDD100K's rules: the official results, and the corners that those do not reach."""

import json

import pytest
from harness import DATA, needs_data, run
from pytest import approx
from scoring import box, frame, kitti_folder, kitti_line, line, pick, scores, scores_of_files


def leaves(tree, path=()):
    for key, value in tree.items():
        yield from leaves(value, (*path, key)) if isinstance(value, dict) else [
            ((*path, key), value)
        ]


@needs_data
@pytest.mark.parametrize("detector", ["pointpillars", "mono-car", "dense-car"])
def test_kitti_equals_the_official_kit(detector):
    root = DATA / "kitti-eval"
    expected = json.loads((root / "expected.json").read_text())[detector]
    found = scores_of_files("kitti", root / "label_2", root / "results" / detector, "--resamples=0")
    ours = dict(leaves({name: found.get(name, {}) for name in ("car", "pedestrian", "cyclist")}))
    assert ours.keys() == dict(leaves(expected)).keys()
    for path, value in leaves(expected):
        assert ours[path] == approx(value, abs=1e-6), path


@needs_data
@pytest.mark.parametrize(
    "case, kind",
    [("det", "bdd-det"), ("boundary", "bdd-lane"), ("lane", "bdd-lane"), ("seg", "masks")],
)
def test_bdd_equals_the_official_kit(case, kind):
    root = DATA / "bdd-eval"
    given = json.loads((root / "expected.json").read_text())[case]
    expected = given.get("scores", {})
    for name, value in given.get("F1_pix1_per_class", {}).items():
        expected[f"F1_pix1/{name}"] = value
    for name, values in given.get("F1_pix1_pix2_pix5", {}).items():
        for radius, value in zip((1, 2, 5), values):
            expected[f"F1_pix{radius}/{name}".removesuffix("/AVERAGE")] = value
    found = scores_of_files(kind, root / given["gt"], root / given["pred"], "--resamples=0")
    assert expected and {key: found[key] for key in expected} == approx(expected, abs=1e-6)
    if case == "seg":
        assert found["confusion"]["truth_by_detected"] == given["confusion_gt_by_pred"]


def kitti(folder, truth, results, *options):
    folders = kitti_folder(folder / "label_2", truth), kitti_folder(folder / "results", results)
    return scores_of_files("kitti", *folders, *options)


def easy(found, view="2d", name="car"):
    return found[name][view]["easy"]["r40"]


def test_identical_rotated_boxes_overlap_fully_at_any_angle(tmp_path):
    angles = [step * 3.141592653589793 / 24 for step in range(-24, 25)] + [1e-9, 0.7, 1.57, -3.14]
    truth = [kitti_line(at=(-7.31, 1.7, 43.9), yaw=angle) for angle in angles]
    found = kitti(tmp_path, truth, truth, "--overlap", 0.999999999)
    assert [easy(found, view) for view in ("2d", "aos", "bev", "3d")] == [100] * 4


@pytest.mark.parametrize("limit, expected", [(0.24, 100), (0.26, 0)])
def test_crossed_boxes_share_their_middle(tmp_path, limit, expected):
    crossed = kitti_line(yaw=0.4 + 3.141592653589793 / 2)  # 2.56 of 10.24 square metres
    found = kitti(tmp_path, [kitti_line(yaw=0.4)] * 41, [crossed] * 41, f"--overlap=car={limit}")
    assert easy(found, "bev") == easy(found, "3d") == expected


def test_few_objects_cannot_reach_100_and_that_is_said(tmp_path):
    found = kitti(tmp_path, [kitti_line()] * 17, [kitti_line(score=1)] * 17)
    assert easy(found) == approx(40)
    assert any("only 17 objects" in note and "cannot reach 100" in note for note in found["notes"])


def test_missing_and_empty_result_files_are_misses_and_are_reported(tmp_path):
    found = kitti(tmp_path, [kitti_line()] * 80, [kitti_line(score=1)] * 40 + [""] * 39)
    assert easy(found) == approx(50)
    assert found["missing_frames"] == ["000079.txt"] and len(found["empty_frames"]) == 39
    said = run("metrics", "kitti", "--labels", tmp_path / "label_2", tmp_path / "results").stderr
    assert "000079.txt" in said and "39 of 80 labelled frames have an empty result file" in said


def test_a_small_detection_of_another_class_uses_up_an_object(tmp_path):
    car = {"box2d": (100, 100, 200, 141)}
    small = kitti_line("Pedestrian", (100, 100, 200, 139), score=0.9)
    found = kitti(tmp_path, [kitti_line(**car)] * 41, [small + kitti_line(**car, score=0.5)] * 41)
    assert easy(found) == 0 and found["car"]["2d"]["moderate"]["r40"] == 100


def test_what_the_detections_cannot_give_is_absent(tmp_path):
    flat = kitti_line(at=(-1000, -1000, -1000), score=1)
    found = kitti(tmp_path, [kitti_line()] * 2, [flat, kitti_line("Tram", alpha=-10, score=1)])
    assert list(found["car"]) == ["2d"] and "pedestrian" not in found
    found = kitti(tmp_path, [kitti_line()] * 2, [kitti_line(at=(0, -1000, 20), score=1)] * 2)
    assert list(found["car"]) == ["2d", "aos", "bev"]


def test_vans_and_trucks_can_be_scored(tmp_path):
    far = {"box2d": (400, 100, 500, 180), "at": (9, 1.5, 20)}
    truth = [kitti_line("Van") + kitti_line("Car", **far)] * 41
    results = [kitti_line("Van", score=0.5) + kitti_line("Van", **far, score=0.9)] * 41
    assert easy(kitti(tmp_path, truth, results, "--classes", "Van,Truck"), name="van") == 50
    assert easy(kitti(tmp_path, truth, results, "--protocol", "guindel"), name="van") == 100


def test_records_score_as_their_kitti_files_do(tmp_path):
    truth = [kitti_line(yaw=0.3, alpha=0.2)] * 60
    results = [kitti_line(at=(i / 90, 1.6, 20), yaw=0.3, score=i % 7) for i in range(60)]
    direct = kitti(tmp_path, truth, results)
    assert 0 < easy(direct, "3d") < easy(direct, "bev") < easy(direct, "aos") < easy(direct)
    records = tmp_path / "records.json"
    run("metrics", "convert", "--to", "scalabel", "-o", records, tmp_path / "results")
    run("metrics", "convert", "--to", "kitti", "-o", tmp_path / "again", records)
    for path in (records, tmp_path / "again"):
        assert scores_of_files("kitti", tmp_path / "label_2", path)["car"] == direct["car"]


def test_bdd_boxes_include_their_end_pixels_and_crowds_excuse(tmp_path):
    truth = [frame(box(0, 0, 9, 0, "person"), box(100, 0, 300, 99, "other person"))]
    inside = [box(x, 10, x + 9, 40, "pedestrian", 0.9) for x in (120, 200)]
    found = scores(tmp_path, "bdd-det", truth, [frame(box(0, 0, 4, 0, "pedestrian", 0.5), *inside)])
    assert pick(found, "AP50", "AP", "AR1", "AR10") == approx((100, 10, 0, 10))
    assert found["AP/car"] is None and found["APl"] is None


def test_bdd_lanes_from_polylines(tmp_path):
    curb = line((100, 50), (100, 90), category="lane", laneType="road curb", laneStyle="solid")
    found = scores(tmp_path, "bdd-lane", [frame(curb)], [frame(line((104, 50), (104, 90)))])
    assert pick(found, "F1_pix1/road curb", "F1_pix5/road curb") == (0, 100)
    assert pick(found, "F1_pix1/dashed", "F1_pix1/CATEGORY") == (100, 87.5)
