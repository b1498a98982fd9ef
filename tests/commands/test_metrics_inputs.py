"""Label dialects, and how frames pair."""

import json
import subprocess

import cv2
import numpy as np
import pytest
from harness import BIN, DATA, needs_data, run
from pytest import approx
from scoring import box, frame, kitti_line, line, metrics, pick, scores, scores_of_files, write

CURB = line((0, 300), (299, 300))
BEND = [[0, 0], [0, 120], [120, 120], [120, 0]]  # through (60, 90)


def converted(path, *options):
    return run("metrics", "convert", "--to", "scalabel", path, *options).json


@pytest.mark.parametrize(
    "content",
    [
        {
            "frames": [
                {
                    "objects": [
                        {
                            "category": "lane/road curb",
                            "poly2d": [[*point, kind] for point, kind in zip(BEND, "CCCL")],
                        }
                    ]
                }
            ],
            "name": "a",
        },
        [frame(line(*BEND, types="CCCL", category="lane", laneType="road curb"))],
        [frame(line(*BEND, types="CCCC"))],
        {"frames": [frame(line(*BEND, types="LCCL"))], "config": {"categories": []}},
        frame(line(*BEND, types="LCCL"), name="https://example.org/val/a.jpg", videoName=""),
    ],
)
def test_every_dialect_gives_the_same_curve(tmp_path, content):
    ((label,),) = (found["labels"] for found in converted(write(tmp_path / "a.json", content)))
    points = np.array(label["poly2d"][0]["vertices"])
    assert label["category"] == "road curb"
    assert points[[0, -1]].tolist() == [[0, 0], [120, 0]]
    assert points[:, 1].max() == approx(90, abs=0.1)
    assert scores(tmp_path, "curbs", content, [frame(line(*points.tolist()))])["length_f1"] == 100


def test_labels_may_be_absent_or_null(tmp_path):
    truth = [{"name": "a.png"}, {"name": "b.png", "labels": None, "attributes": None}]
    found = scores(tmp_path, "curbs", truth, [frame(CURB), {"name": "b.png"}])
    assert pick(found, "frames", "false", "sensitivity") == (2, 1, None)


@needs_data
def test_every_real_bdd_sample_keeps_all_its_labels():
    paths = sorted((DATA / "bdd-formats").rglob("*.json"))
    assert len(paths) == 8
    for path in paths:
        count = sum(len(found["labels"]) for found in converted(path))
        assert count == path.read_text().count('"category"'), path
    both = DATA / "bdd-formats/2018"
    assert scores_of_files("curbs", both, both)["labels"] == 6


def test_yolo_takes_its_size_from_the_record_or_the_image(tmp_path):
    labels = write(tmp_path / "labels/a.txt", "1 0.25 0.5 0.25 0.5\n").parent
    write(labels / "classes.txt", "bus\ncar\n")
    record = frame(box(25, 25, 75, 75, score=1), size={"width": 200, "height": 100})
    found = scores_of_files("bdd-det", labels, write(tmp_path / "found.json", record))
    assert found["AP/car"] == approx(100)
    unsized = run("metrics", "convert", "--to", "scalabel", labels, status=2)
    assert "--label-size" in unsized.stderr
    (tmp_path / "images").mkdir()
    cv2.imwrite(str(tmp_path / "images/a.jpg"), np.zeros((100, 200), np.uint8))
    assert converted(labels)[0]["labels"][0]["box2d"] == record["labels"][0]["box2d"]


def test_a_kitti_tracking_file_is_a_sequence(tmp_path):
    frames = converted(write(tmp_path / "0003.txt", "2 7 " + kitti_line()))
    assert [(f["videoName"], len(f["labels"])) for f in frames] == [("0003", n) for n in (0, 0, 1)]
    assert frames[2]["labels"][0]["box3d"]["location"] == [0, 0.75, 20]


def test_udacity_lights_listed_twice_count_once(tmp_path):
    entry = "- annotations:\n  - {class: Red, x_width: 9, xmin: 5, y_height: 30,\n    ymin: 1}\n"
    labels = write(tmp_path / "lights.yaml", (entry + "  filename: red/1.jpg\n") * 2)
    light = box(5, 1, 14, 31, "traffic light", trafficLightColor="red")
    records = write(tmp_path / "found.json", [frame(light, name=n) for n in ("1.jpg", "2.jpg")])
    assert pick(scores_of_files("lights", labels, records), "found", "false") == (1, 0)
    assert scores_of_files("lights", labels, records, "--all-frames")["false"] == 1


@pytest.mark.parametrize(
    "text, cause",
    [
        ('{"info": {}, "images": [{"id": 1}], "annotations": []}', "COCO"),
        ('[{"image_id": 1, "category_id": 2, "bbox": [1, 2, 3, 4], "score": 1}]', "COCO"),
        ('[{"name": "a.png"},\n{"name": "b.pn', "truth.json:2: not valid JSON: it ends too soon"),
        ('[{"name": "a.png",}]', "a comma before a closing bracket"),
        ('[{"name": "a.png"} {"name": "b.png"}]', "expected ',' or ']'"),
        ('[{"labels": []}]', "an object with a name"),
        ('[{"name": "a.png", "labels": 3}]', "not a list"),
        ('[{"name": "a.png", "labels": [{"box2d": {"x1": "1"}}]}]', "a.png: box2d"),
        ('[{"name": "a.png", "labels": [{"poly2d": [{"vertices": [[1e300, 0]]}]}]}]', "vertex"),
        ('{"schema": 2, "name": "a.png"}', "schema 2"),
        ("[]", "no labelled frames"),
    ],
)
def test_bad_labels_are_named_with_their_cause(tmp_path, text, cause):
    said = metrics(tmp_path, "curbs", text, [frame()], status=1).stderr
    assert cause in said and "truth.json" in said


def test_a_bad_line_of_text_is_located(tmp_path):
    write(tmp_path / "1.txt", kitti_line() + "Car 0 0\n")
    said = run("metrics", "kitti", "--labels", tmp_path, tmp_path, status=1).stderr
    assert "1.txt:2: 3 fields" in said


@pytest.mark.parametrize(
    "labelled, recorded",
    [
        ({"name": "um_road_000001.png"}, {"name": "um_000001.jpg"}),
        ({"name": "x-disparity.png"}, {"name": "x-left.jpg"}),
        ({"name": "rms/a.1 b.fits.fz"}, {"name": "a.1 b.fits"}),
        ({"name": "06/5.png"}, {"name": "5.png", "videoName": "06"}),
        ({"name": "model1/label/L1.png"}, {"name": "dataset/model1/left images/L1.jpg"}),
    ],
)
def test_names_that_pair(tmp_path, labelled, recorded):
    assert (
        scores(tmp_path, "curbs", [frame(CURB, **labelled)], [frame(CURB, **recorded)])["f1"] == 100
    )


def test_no_frame_in_common_shows_a_name_from_each_side(tmp_path):
    truth, records = ([frame(videoName=video)] for video in ("01", "06"))
    said = metrics(tmp_path, "curbs", truth, records, status=1).stderr
    assert "no frame in common" in said and "01/a.png" in said and "06/a.png" in said


def test_an_ambiguous_pairing_is_an_error(tmp_path):
    two = [frame(videoName=video) for video in ("01", "06")]
    for truth, records in (([frame()], two), (two, [frame()]), ([frame()], [frame()] * 2)):
        assert "ambiguous" in metrics(tmp_path, "curbs", truth, records, status=1).stderr


def test_pooled_label_files_go_with_their_own_sequences(tmp_path):
    first, second = (write(tmp_path / f"{n}/l.json", [frame(*[CURB] * n)]) for n in (1, 2))
    records = write(tmp_path / "found.json", [frame(CURB, videoName="2")])
    found = scores_of_files("curbs", first, records, "--labels", second)
    assert pick(found, "found", "missed") == (2, 1)


def test_frames_without_results_are_missed_and_reported(tmp_path):
    truth = [frame(CURB, name=f"{name}.png") for name in "abc"]
    records = [frame(CURB), {"name": "b.png", "error": "unreadable"}, frame(CURB, name="z.png")]
    found = scores(tmp_path, "curbs", truth, records)
    assert pick(found, "found", "missed", "false", "unlabelled_records") == (1, 2, 0, 1)
    assert pick(found, "missing_frames", "failed_frames") == (["c.png"], ["b.png"])
    assert scores(tmp_path, "curbs", truth, records, "--only-paired")["missed"] == 1
    empty = metrics(tmp_path, "curbs", truth, "", "--format", "json")
    assert empty.json["missed"] == 3 and "holds no records" in empty.stderr


def test_source_picks_among_commands(tmp_path):
    records = [frame({**CURB, "source": "one"}, {**line((0, 9), (99, 9)), "source": "two"})]
    assert "--source" in metrics(tmp_path, "curbs", [frame(CURB)], records).stderr
    assert scores(tmp_path, "curbs", [frame(CURB)], records, "--source", "one")["f1"] == 100


def test_records_are_scaled_to_the_labels_size(tmp_path):
    records = [frame(line((0, 119.7), (119, 119.7)), size={"width": 512, "height": 288})]
    options = ("--label-size", "1280x720", "--tolerance", 1)
    assert scores(tmp_path, "curbs", [frame(CURB)], records, *options)["length_f1"] > 99


def test_convert_does_not_overwrite_its_input(tmp_path):
    path = write(tmp_path / "1.txt", kitti_line())
    run("metrics", "convert", "--to", "kitti", "-o", tmp_path, tmp_path, status=2)
    assert path.read_text() == kitti_line()


def test_a_large_file_is_read_a_frame_at_a_time(tmp_path):
    """The data size limit is half the file. A sanitizer needs far more, so it is not applied."""
    padded = json.dumps(frame(name="NAME", note="x" * 100_000))
    frames = ",".join(padded.replace("NAME", f"{i}.png") for i in range(200))
    labels = write(tmp_path / "large.json", '{"frames": [' + frames + "]}")
    limit = [] if b"__asan_init" in (BIN / "metrics").read_bytes() else ["--data=10000000"]
    command = [BIN / "metrics", "curbs", "-j1", "--format=json", "--labels", labels]
    record = json.dumps(frame(name="7.png")).encode()
    done = subprocess.run(["prlimit", *limit, *command], input=record, capture_output=True)
    assert json.loads(done.stdout)["frames"] == 200


def test_records_go_into_a_scalabel_file_whole():
    records = [{"schema": 1, "name": "a.png", "mount": {"z": 1.6}, "labels": [{"model": [1]}]}]
    assert run("metrics", "convert", "--to", "scalabel", stdin=records).json == records
