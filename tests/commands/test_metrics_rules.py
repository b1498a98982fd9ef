"""The project's own rules, and the papers', on cases small enough to work out by hand."""

import cv2
import numpy as np
import pytest
from harness import run
from pytest import approx
from scoring import box, frame, line, metrics, pick, scores, scores_of_files, write

COUNTS = ("found", "missed", "right", "false", "dropped")
CURB = line((0, 300), (299, 300))


@pytest.mark.parametrize(
    "detection, counts",
    [
        (line((0, 315), (299, 315)), (1, 0, 1, 0, 0)),
        (line((0, 315.1), (299, 315.1)), (0, 1, 0, 1, 0)),
        (line((0, 300), (84, 300)), (1, 0, 1, 0, 0)),  # with the tolerance, 100 of 300 samples
        (line((0, 300), (83, 300)), (0, 1, 1, 0, 0)),
        (line((0, 300), (950, 300)), (1, 0, 0, 1, 0)),
        (line((0, 500), (29, 500)), (0, 1, 0, 0, 0)),
        (line((0, 500), (30, 500)), (0, 1, 0, 1, 0)),
        (line((0, 600), (99, 600)), (0, 1, 0, 0, 1)),
        (line((0, 300), (299, 300), category="barrier"), (0, 1, 0, 0, 0)),
        (line((-1e9, 300), (299, 300)), (1, 0, 1, 0, 0)),
    ],
)
def test_a_third_of_a_line_decides(tmp_path, detection, counts):
    truth = [frame(CURB, line((0, 600), (299, 600), ignored=True))]
    assert pick(scores(tmp_path, "curbs", truth, [frame(detection)]), *COUNTS) == counts


def test_lengths_count_samples(tmp_path):
    truth = [frame(CURB, line((400, 300), (499, 300), ignored=True))]
    found = scores(tmp_path, "curbs", truth, [frame(line((200, 300), (599, 300)))])
    assert found["length_recall"] == approx(100 * 115 / 300)
    assert found["length_precision"] == approx(100 * 115 / (400 - 130))


def test_only_the_part_in_view_is_judged_but_the_other_side_counts_whole(tmp_path):
    truth = [frame(line((50, 0), (50, 255)), line((300, 0), (300, 249)))]
    records = [frame(line((50, 0), (50, 219)), line((700, 300), (900, 300)))]
    records[0]["size"] = {"width": 720, "height": 400}
    found = scores(tmp_path, "curbs", truth, records, "--min-row", 220)
    assert pick(found, *COUNTS) == (1, 0, 0, 0, 0)
    assert found["precision"] is None


def test_ghidini_takes_any_overlap(tmp_path):
    records = [frame(line((299, 310), (299, 600)))]
    assert scores(tmp_path, "curbs", [frame(CURB)], records)["f1"] == 0
    assert scores(tmp_path, "curbs", [frame(CURB)], records, "--protocol", "ghidini")["f1"] == 100


def test_valente_counts_each_image_once(tmp_path):
    def lane(row, **attributes):
        return line((0, row), (99, row), category="lane", **attributes)

    cases = [
        ([lane(10), lane(50)], [lane(10)]),  # one dash of two is enough
        ([], []),
        ([lane(10)], [lane(10), lane(90), lane(130)]),
        ([lane(10, nearest=True), lane(90)], [lane(10, principal=False), lane(90, principal=True)]),
    ]
    truth, records = (
        [frame(*case[side], name=f"{i}.png") for i, case in enumerate(cases)] for side in (0, 1)
    )
    found = scores(tmp_path, "lanes", truth, records, "--protocol", "valente")
    keys = ("true_positives", "true_negatives", "false_positives", "false_negatives")
    assert pick(found, *keys) == (2, 1, 2, 1)
    assert found["accuracy"] == 50


def test_streaks_match_across_classes_and_faint_ones_are_ignored(tmp_path):
    truth = [
        frame(
            line((10, 10), (15, 10), category="meteor"),
            line((10, 90), (90, 90), category="satellite", faint=True),
        )
    ]
    records = [frame(*(line((10, y), (15, y), category="plane") for y in (12, 90, 200)))]
    found = scores(tmp_path, "streaks", truth, records)
    assert pick(found, *COUNTS, "class_accuracy") == (1, 0, 1, 1, 1, 0)
    assert found["confusion"] == {
        "classes": ["plane", "meteor", "none"],
        "truth_by_detected": [[0, 0, 0], [1, 0, 0], [1, 0, 0]],
    }


def test_lights_match_by_centre_and_colour_in_order_of_score(tmp_path):
    def light(x, colour, score=None, **attributes):
        return box(x, 0, x + 10, 30, "traffic light", score, trafficLightColor=colour, **attributes)

    truth = [frame(light(0, "R"), light(50, "green"), light(100, "none", ignored=True))]
    records = [frame(*(light(x, "red", x / 200) for x in (1, 4, 50, 100, 101)))]
    found = scores(tmp_path, "lights", truth, records, "--list")
    assert pick(found, *COUNTS) == (1, 1, 1, 2, 2)
    assert pick(found["classes"]["green"], "labels", "sensitivity") == (1, 0)
    assert [m["box"][0] for m in found["mistakes"] if m["verdict"] == "false"] == [50, 1]


def outline(x1, y1, x2, y2, category="pothole"):
    """Holds the pixels x1..x2-1 and y1..y2-1."""
    corners = [(x - 0.5, y - 0.5) for x, y in ((x1, y1), (x2, y1), (x2, y2), (x1, y2))]
    return line(*corners, category=category, closed=True)


def save(path, image):
    path.parent.mkdir(parents=True, exist_ok=True)
    assert cv2.imwrite(str(path), image)
    return path.parent


def test_potholes_against_a_dark_red_mask(tmp_path):
    mask = np.zeros((60, 200, 3), np.uint8)
    mask[10:20, 10:40] = mask[10:20, 60:90] = (0, 0, 153)
    labels = save(tmp_path / "label/01.png", mask)
    found = (outline(10, 10, 20, 20), outline(60, 10, 69, 20), outline(150, 10, 160, 20))
    records = write(tmp_path / "found.jsonl", frame(*found, name="rgb/01.jpg"))
    result = scores_of_files("potholes", labels, records)
    assert pick(result, *COUNTS) == (1, 1, 2, 1, 0)
    assert pick(result, "pixel_recall", "pixel_precision") == approx((19000 / 600, 19000 / 290))
    assert scores_of_files("potholes", labels, records, "--window", "0,0,99,59")["false"] == 0


def test_a_data_sets_photographs_are_not_taken_for_masks(tmp_path):
    save(tmp_path / "set/left/a.png", np.full((60, 60), 99, np.uint8))
    labels = write(tmp_path / "set/labels.json", [frame(outline(5, 5, 9, 9))])
    assert scores_of_files("potholes", labels.parent, labels)["pixel_f1"] == 100


def test_lines_are_drawn_nine_pixels_thick_for_masks(tmp_path):
    size = {"width": 100, "height": 50}
    truth = [frame(line((-20, 20), (120, 20)))]
    found = scores(tmp_path, "masks", truth, [frame(line((-20, 23), (120, 23)), size=size)])
    assert pick(found, "IoU/road curb", "F1/road curb") == approx((50, 200 / 3))
    assert found["mIoU"] == approx((50 + 100 * 38 / 44) / 2)


@pytest.mark.parametrize(
    "road, other, unscored, options",
    [
        ((255, 0, 255), (0, 0, 255), (0, 0, 0), ()),
        ((128, 64, 128), (232, 35, 244), (0, 0, 0), ("--class-ids", 0)),
        ((7, 7, 7), (8, 8, 8), (255, 255, 255), ("--class-ids", "7,9")),
    ],
)
def test_polygons_against_mask_images(tmp_path, road, other, unscored, options):
    mask = np.array([[road] * 10 + [other] * 10 + [unscored] * 10] * 8, np.uint8)
    labels = save(tmp_path / "gt/um_road_000001.png", mask)
    found = frame(outline(5, 0, 30, 8, "drivable area"), CURB, name="um_000001.jpg")
    result = scores_of_files("masks", labels, write(tmp_path / "found.json", found), *options)
    assert pick(result, "iou", "sensitivity") == (25, 50)


def test_a_missing_class_mask_is_wrong_everywhere(tmp_path):
    mask = np.array([[0, 0, 0, 5]], np.uint8)
    save(tmp_path / "gt/b.png", mask)
    found = scores_of_files("masks", *(save(tmp_path / f"{s}/a.png", mask) for s in ("gt", "pr")))
    assert pick(found, "IoU/0", "IoU/5", "missing_frames") == (50, 50, ["b.png"])


def disparity_scores(folder, truth, estimate):
    for side, rows in (("gt", truth), ("found", estimate)):
        save(folder / side / "a.png", (np.array(rows) * 256).astype(np.uint16))
    return scores_of_files("disparity", folder / "gt", folder / "found")


def test_four_pixels_off_at_disparity_100_is_no_outlier(tmp_path):
    found = disparity_scores(tmp_path, [[100, 100, 20, 20, 0]], [[104, 106, 23, 24, 77]])
    assert pick(found, "d1", "bad3", "bad2", "mean_error", "pixels") == (50, 75, 100, 4.25, 4)


def test_holes_take_the_smaller_neighbour_and_density_comes_first(tmp_path):
    truth = [[40, 40, 10, 10, 10], [2, 2, 2, 2, 2]]
    found = disparity_scores(tmp_path, truth, [[0, 40, 0, 10, 0], [0] * 5])
    assert pick(found, "d1", "density") == (50, 20)


def test_middlebury_truth_and_maps_named_by_records(tmp_path):
    scene = save(tmp_path / "teddy/groundtruth.png", np.array([[40, 80, 0]], np.uint8))
    save(scene / "nonocc.png", np.array([[255, 128, 255]], np.uint8))
    stored = save(tmp_path / "maps/x.png", np.full((1, 3), 2560, np.uint16)) / "x.png"
    record = frame(name="imL.png", sources={"disparity": str(stored)})
    records = write(tmp_path / "found.jsonl", record)
    unscaled = run("metrics", "disparity", "--labels", scene, records, status=1)
    assert "--truth-scale" in unscaled.stderr
    write(scene / "info.txt", "4\n59\n")
    assert scores_of_files("disparity", scene, records)["mean_error"] == 5
    assert scores_of_files("disparity", scene, records, "--mask", "nonocc.png")["mean_error"] == 0
    bare = run("metrics", "disparity", "--labels", scene, stdin=[frame(name="imL.png")], status=1)
    assert "disparity with -o" in bare.stderr


def test_maps_of_different_sizes_are_refused(tmp_path):
    for side, width in (("gt", 4), ("found", 5)):
        save(tmp_path / side / "a.png", np.ones((2, width), np.uint16))
    failed = run("metrics", "disparity", "--labels", tmp_path / "gt", tmp_path / "found", status=1)
    assert "5x2" in failed.stderr and "4x2" in failed.stderr


def solid(x, z, yaw=0.0, left=None, category="car", **attributes):
    box3d = {"location": [x, 1, z], "dimension": [1.5, 1.6, 4], "orientation": [0, yaw, 0]}
    label = box(left or 0, 0, (left or 0) + 50, 50, category, **attributes)
    return {**label, "box3d": box3d, **({} if left is not None else {"box2d": None})}


def test_positions_pair_by_box_or_else_by_centre(tmp_path):
    truth = [frame(solid(0, 10, left=0), solid(0, 25, left=100), solid(9, 25, left=200))]
    found = (
        solid(3, 14, np.radians(92), left=5),
        solid(0, 26, 1, category="obstacle", oriented=False),
        solid(9, 27.1),
    )
    result = scores(tmp_path, "positions", truth, [frame(*found)], "--by", "distance")
    assert pick(result, "found", "missed", "false", "median_error") == (2, 1, 1, 3)
    assert pick(result, "median_yaw_error", "median_axis_error") == approx((92, 2))
    bins = [pick(group, "name", "median_error", "labels") for group in result["groups"]]
    assert bins == [("10-20", 5, 1), ("20-30", 1, 2)]


def test_panevs_errors_by_range_bin(tmp_path):
    def ahead(index, *distances):
        curbs = (line((0, 0), (9, 0), distance=d, height=0.1 * d) for d in distances)
        return frame(*curbs, name=f"{index}.png")

    truth = [ahead(0, 1.0), ahead(1, 1.2), ahead(2, 4.0), ahead(3)]
    records = [ahead(0, 1.1), ahead(1, 0.9), ahead(2), ahead(3)]
    found = scores(tmp_path, "positions", truth, records)
    assert pick(found, "protocol", "accuracy", "f1") == ("panev", 75, 80)
    near = found["bins"]["1.00-1.25"]
    assert pick(near, "distance_error", "distance_percent") == approx((0.2, 17.5))
    assert pick(found["bins"]["4.00-4.25"], "missed", "height_error") == (1, None)


def test_a_kind_without_distances_says_so(tmp_path):
    failed = metrics(tmp_path, "curbs", [frame(CURB)], [frame()], "--by", "distance", status=2)
    assert "poly3d" in failed.stderr


def test_a_window_and_a_least_row_both_hold_or_are_refused(tmp_path):
    truth = [frame(CURB, box(0, 0, 50, 50))]
    window, row = ("--window", "0,350,999,999"), ("--min-row", 100)
    for options in ((*window, *row), (*row, *window)):
        assert "nothing was left" in metrics(tmp_path, "curbs", truth, truth, *options).stderr
    assert "whole images" in metrics(tmp_path, "bdd-det", truth, truth, *row, status=2).stderr


def test_a_soft_edged_mask_is_not_taken_for_class_ids(tmp_path):
    mask = np.zeros((20, 20), np.uint8)
    mask[:10], mask[10, 0] = 255, 128
    cv2.imwrite(str(tmp_path / "a.png"), mask)
    assert "--encoding" in run("metrics", "masks", "--labels", tmp_path, tmp_path, status=1).stderr
    assert scores_of_files("masks", tmp_path, tmp_path, "--encoding", "binary")["pAcc"] == 100


def test_a_record_of_no_frame_does_not_stop_the_scoring(tmp_path):
    records = [{"input": "{", "error": "not valid JSON"}, frame(CURB)]
    assert scores(tmp_path, "curbs", [frame(CURB)], records)["found"] == 1
