"""Intervals, comparisons, guards, formats and the report."""

import csv
import io
from html.parser import HTMLParser

import cv2
import numpy as np
import pytest
from harness import run
from pytest import approx
from scoring import box, frame, line, metrics, pick, scores, write

CURB = line((20, 50), (180, 50))
STRAY = line((20, 150), (180, 150), score=0.2)
HOSTILE = '=1+1,"<script>x</script>|*a* \\input{b} 5%_&'
KINDS = "curbs barriers lanes streaks lights potholes positions masks kitti bdd-det bdd-lane"


def drive(count, found=lambda index: True, fields=lambda index: {}):
    return [frame(*[CURB] * found(i), name=f"{i}.png", **fields(i)) for i in range(count)]


def test_the_interval_is_the_binomial_one_and_follows_the_seed(tmp_path):
    def interval(*options):
        found = scores(tmp_path, "curbs", drive(400), drive(400, lambda i: i % 5 > 0), *options)
        return found["intervals"]["sensitivity"]

    assert interval() == approx([80 - 1.96 * 2, 80 + 1.96 * 2], abs=0.6)
    assert interval("-j1") == interval("-j3") != interval("--seed", 9)


def test_sequences_are_resampled_whole(tmp_path):
    records = drive(400, lambda i: i >= 80, lambda i: {"videoName": str(i // 40)})
    found = scores(tmp_path, "curbs", drive(400), records, "--by", "sequence")
    assert pick(found["bootstrap"], "unit", "units") == ("sequence", 10)
    assert found["intervals"]["sensitivity"] == approx([50, 100], abs=10)
    assert [group["sensitivity"] for group in found["groups"]] == [0] * 2 + [100] * 8


def test_a_paired_comparison_sees_what_separate_intervals_hide(tmp_path):
    other = write(tmp_path / "other.json", drive(200, lambda i: i < 100))
    arguments = (tmp_path, "curbs", drive(200), drive(200, lambda i: i < 110), "--compare", other)
    found = scores(*arguments, "--require", "difference.sensitivity.low>0")
    assert found["intervals"]["sensitivity"][0] < found["other"]["sensitivity"] == 50
    assert found["difference"]["sensitivity"] == approx(5)
    assert found["difference"]["intervals"]["sensitivity"] == approx([2, 8], abs=0.7)
    assert "better" in metrics(*arguments).stdout


@pytest.mark.parametrize("kind, key", [("bdd-det", "AP"), ("kitti", "car")])
def test_a_group_scores_as_its_frames_do_alone(tmp_path, kind, key):
    random = np.random.default_rng(1)
    truth, records = [], []
    for i in range(120):
        fields = {"name": f"{i}.png", "attributes": {"weather": ("rain", "sun")[i % 2]}}
        truth.append(frame(box(0, 0, 99, 99), **fields))
        guesses = [box(random.uniform(0, 40), 0, 99, 99, score=random.random()) for _ in range(2)]
        records.append(frame(*guesses, **fields))
    group = scores(tmp_path, kind, truth, records, "--by", "weather")["groups"][1]
    alone = scores(tmp_path, kind, truth[1::2], records)
    if kind == "kitti":
        group, alone, key = group[key]["2d"]["easy"], alone[key]["2d"]["easy"], "r40"
    assert 0 < group[key] == alone[key] < 100


@pytest.mark.parametrize(
    "requirement, status",
    [
        ("sensitivity>=80", 0),
        ("sensitivity > 80", 3),
        ("sensitivity.low>=79", 3),
        ("false==0", 0),
        ("missed<=1", 3),
        ("missing_frames<1", 0),
        ("sensitivty>=80", 2),
        ("sensitivity", 2),
    ],
)
def test_require(tmp_path, requirement, status):
    records = drive(10, lambda i: i < 8)
    metrics(tmp_path, "curbs", drive(10), records, "--require", requirement, status=status)


def test_a_score_without_a_value_meets_no_requirement(tmp_path):
    failed = metrics(tmp_path, "curbs", drive(1), "", "--require", "precision<=100", status=3)
    assert "no value" in failed.stderr


def test_a_baseline_fails_on_a_drop_and_names_the_frames(tmp_path):
    def check(missed, *options, status):
        records = drive(10, lambda i: i not in missed)
        options = ("--baseline", old, *options)
        return metrics(tmp_path, "curbs", drive(10), records, *options, status=status).stderr

    before = scores(tmp_path, "curbs", drive(10), drive(10, lambda i: i != 3))
    old = write(tmp_path / "old.json", before)
    assert check({3}, status=0) == ""
    assert "3.png: missed 1 -> 0" in check({}, status=0)
    said = check({3, 7}, status=3)
    assert "sensitivity went from 90 to 80" in said and "7.png" in said and "3.png" not in said
    check({3, 7}, "--max-drop", 10, status=0)
    assert "another rule" in check({3}, "--tolerance", 99, status=2)
    write(old, {"sensitivity": 1})
    assert "old.json" in check({3}, status=1)


@pytest.mark.parametrize("kind", KINDS.split())
def test_every_output_names_its_protocol(tmp_path, kind):
    frames = [frame(CURB, box(0, 0, 50, 50))]
    protocol = scores(tmp_path, kind, frames, frames)["protocol"]
    for name in ("table", "csv", "markdown", "latex"):
        printed = metrics(tmp_path, kind, frames, frames, "--format", name).stdout
        assert "protocol" in printed and protocol in printed


def hostile_output(folder, *options):
    truth = [frame(CURB, name=HOSTILE, attributes={"weather": HOSTILE + "\n\x1b[2J"})]
    records = [frame(name=HOSTILE)]
    return metrics(folder, "curbs", truth, records, "--by", "weather", *options).stdout


def test_names_stay_text_in_csv(tmp_path):
    rows = list(csv.DictReader(io.StringIO(hostile_output(tmp_path, "--format", "csv"))))
    assert {row["group"] for row in rows} == {"all", f"'{HOSTILE}  [2J"}
    listed = csv.DictReader(io.StringIO(hostile_output(tmp_path, "--format", "csv", "--list")))
    assert [row["frame"] for row in listed] == ["'" + HOSTILE]


def test_names_stay_text_in_markdown_latex_and_the_terminal(tmp_path):
    markdown = r'| =1+1,"&lt;script&gt;x&lt;/script&gt;\|\*a\* \\input{b} 5%\_&amp;  \[2J |'
    assert markdown in hostile_output(tmp_path, "--format", "markdown")
    latex = r"\textbar{}{*}a{*} \textbackslash{}input\{b\} 5\%\_\&  {[}2J & "
    assert latex in hostile_output(tmp_path, "--format", "latex")
    assert "\x1b" not in hostile_output(tmp_path)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def all(self, tag, attribute):
        return [attributes.get(attribute) for name, attributes in self.tags if name == tag]


def test_names_stay_text_in_the_report(tmp_path):
    hostile_output(tmp_path, "--list", "--report", tmp_path / "report")
    page = Page(tmp_path / "report/index.html")
    assert page.all("script", "src") == [] and page.text.count(HOSTILE) == 3


def test_the_report_has_the_curve_and_draws_the_worst_frame_first(tmp_path):
    photo = tmp_path / "photo.png"
    cv2.imwrite(str(photo), np.full((200, 200), 120, np.uint8))
    records = drive(4, lambda i: i < 2)
    records[3] = frame(STRAY, name="3.png", url=str(photo))
    metrics(tmp_path, "curbs", drive(4), records, "--report", tmp_path / "report")
    page = Page(tmp_path / "report/index.html")
    assert len(page.all("polyline", "points")[0].split()) == 2
    worst, _ = (cv2.imread(str(tmp_path / "report" / name)) for name in page.all("img", "src"))
    ground, missed, stray = (worst[row, 100].astype(int) for row in (100, 50, 150))
    assert ground == approx([80] * 3, abs=3)
    assert missed[1] > 180 > missed[0] and stray[2] > stray[1] + 80


@pytest.mark.parametrize(
    "arguments, hint",
    [
        ((), "what to score"),
        (("kerbs", "--labels", "x"), "curbs, barriers"),
        (("curbs",), "--labels"),
        (("lights", "--labels", "x", "--protocol", "valente"), "it has wayside"),
        (("curbs", "--window", "1,2,3"), "--window"),
        (("convert",), "--to"),
    ],
)
def test_wrong_usage(arguments, hint):
    assert hint in run("metrics", *arguments, status=2).stderr


def test_a_baseline_names_a_frame_that_got_worse_without_a_new_mistake(tmp_path):
    old = write(tmp_path / "old.json", scores(tmp_path, "curbs", drive(3), drive(3)))
    records = [*drive(2), frame(line((20, 50), (120, 50)), name="2.png")]
    said = metrics(tmp_path, "curbs", drive(3), records, "--baseline", old, status=3).stderr
    assert "length_recall" in said and said.count("changed:") == said.count("changed: 2.png") == 1
