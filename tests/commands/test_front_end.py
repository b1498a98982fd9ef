"""What all frame commands share, tried through the lightest of them."""

import json
import os
import resource
import shutil
import signal
import subprocess

import cv2
import numpy as np
import pytest
from harness import BIN, run

SHIFT = 4
CALIBRATION = {
    "schema": 1,
    "baseline": 0.5,
    "camera": {
        "model": "pinhole",
        "width": 64,
        "height": 32,
        "fx": 60,
        "fy": 60,
        "cx": 32,
        "cy": 9,
    },
}


def write_image(path, seed=0, shift=0, width=64):
    path.parent.mkdir(parents=True, exist_ok=True)
    texture = np.random.default_rng(seed).integers(0, 255, (32, 100), np.uint8)
    path.write_bytes(cv2.imencode(".png", texture[:, shift : shift + width])[1].tobytes())
    return path


def write_pairs(folder, numbers, left="left/{}.png", right="right/{}.png"):
    for number in numbers:
        write_image(folder / left.format(number), number)
        write_image(folder / right.format(number), number, SHIFT)
    return folder


def write_sequence(folder, numbers):
    write_pairs(folder, numbers)
    (folder / "times.txt").write_text("".join(f"{k / 10}\n" for k in range(max(numbers) + 1)))
    return folder


def names(result):
    return [record["name"] for record in result.records]


def files_in(folder):
    return sorted(str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file())


def test_a_plain_folder_is_searched_in_natural_order(tmp_path):
    for name in ("b/10.png", "b/9.PNG", "a.png", ".hidden.png", ".cache/x.png"):
        write_image(tmp_path / "in" / name)
    (tmp_path / "in/Thumbs.db").write_text("litter")
    (tmp_path / "in/b/loop").symlink_to("..")
    result = run("overlay", "-o", tmp_path / "out", tmp_path / "in")
    assert names(result) == ["a.png", "b/9.PNG", "b/10.png"]
    assert not any("videoName" in record for record in result.records)


@pytest.mark.parametrize(
    "left, right, mark, video",
    [
        ("image_0/{:06}.png", "image_1/{:06}.png", "times.txt", "set"),
        ("image_02/data/{:010}.png", "image_03/data/{:010}.png", None, "set"),
        ("image_02/0007/{:06}.png", "image_03/0007/{:06}.png", None, "0007"),
        ("image_2/{:06}_10.png", "image_3/{:06}_10.png", None, None),
        ("leftImg8bit/x/x_{}_leftImg8bit.png", "rightImg8bit/x/x_{}_rightImg8bit.png", None, None),
        ("{}-left.png", "{}-right.png", None, None),
    ],
)
def test_layouts_are_told_by_their_contents(tmp_path, left, right, mark, video):
    folder = write_pairs(tmp_path / "set", (3, 5), left, right)
    if mark:
        (folder / mark).write_text("0\n" * 6)
    records = run("disparity", f"{folder}/").records
    assert [r["sources"]["right"] for r in records] == [
        str(folder / right.format(n)) for n in (3, 5)
    ]
    assert [r.get("videoName") for r in records] == [video] * 2
    assert [r.get("frameIndex") for r in records] == ([3, 5] if video else [None] * 2)


def test_one_image_of_a_data_set_brings_its_files(tmp_path):
    folder = write_sequence(tmp_path / "drive", (1, 2))
    (folder / "calib.json").write_text(json.dumps(CALIBRATION))
    (record,) = run("disparity", "left/2.png", cwd=folder).records
    assert (record["videoName"], record["timestamp"]) == ("drive", 200)
    assert record["sources"]["calibration"] == ["./calib.json"]


def test_a_missing_right_image_fails_its_frame_alone(tmp_path):
    write_pairs(tmp_path, (1, 2, 10), "l/L{}.png", "r/R{:03}.png")
    (tmp_path / "r/R002.png").unlink()
    result = run("disparity", tmp_path / "l", "--right", tmp_path / "r", status=1)
    first, lost, last = result.records
    assert "error" not in first and last["sources"]["right"].endswith("R010.png")
    assert "L2.png" in lost["error"] and lost["error"] in result.stderr


def test_a_near_miss_is_not_taken_for_the_missing_partner(tmp_path):
    write_pairs(tmp_path, (1,), "left/um_{}.png", "right/um_{}.png")
    write_image(tmp_path / "left/uu_1.png")
    assert ["error" in r for r in run("disparity", tmp_path, status=1).records] == [False, True]


def test_bad_frames_do_not_stop_a_sequence(tmp_path):
    folder = write_sequence(tmp_path, range(5))
    torn = folder / "left/1.png"
    torn.write_bytes(torn.read_bytes()[:200])
    for side in ("left", "right"):
        write_image(folder / side / "3.png", width=50)
    errors = [record.get("error") for record in run("disparity", folder, status=1).records]
    assert [bool(error) for error in errors] == [False, True, False, True, False]
    assert "left/1.png" in errors[1] and "50x32" in errors[3]


def test_records_keep_what_is_not_understood(tmp_path):
    theirs = {"id": "x", "category": "cat", "custom": [1.5, None]}
    record = {"name": "a", "url": str(write_image(tmp_path / "a.png")), "labels": [theirs]}
    record |= {"timestamp": 1403715273262142977, "extra": {"note": '"-7" \\', "n": 2**63 + 1}}
    (out,) = run("overlay", "-o", tmp_path / "out", stdin=[record]).records
    assert {key: out[key] for key in record} == record


def test_broken_lines_are_reported_and_kept(tmp_path):
    good = json.dumps({"url": str(write_image(tmp_path / "a.png"))})
    lines = f'{good}\n{{"name": oops}}\n\n{{"schema": 2}}\n{good}\n'
    result = run("overlay", "-o", tmp_path / "out", stdin=lines.encode("utf-16"), status=1)
    assert [r.get("input") for r in result.records] == [
        None,
        '{"name": oops}',
        '{"schema": 2}',
        None,
    ]
    assert "standard input:2" in result.stderr and "schema 2" in result.stderr
    assert (
        run("overlay", "-o", tmp_path / "again", stdin=result.stdout, status=1).records
        == result.records
    )


@pytest.mark.parametrize(
    "text, complaint",
    [
        ('{"mount": {"z": 1.6, "pitch": "2"}}', "mount: 'pitch' is not a number"),
        ('{"mount": {"z": null}}', "above the road"),
        ("[\n {}\n]", "jq -c"),
        ('{"schema": "2"}', "a whole number"),
    ],
)
def test_a_record_is_refused_rather_than_misread(text, complaint):
    (record,) = run("disparity", stdin=text, status=1).records
    assert complaint in record["error"]


def test_odd_paths_survive_a_pipeline(tmp_path):
    folder = write_pairs(tmp_path / os.fsdecode(b'a "b"\n\xff'), (1,))
    records = run("disparity", folder).stdout
    assert "error" not in run("overlay", "-o", tmp_path / "out", stdin=records).records[0]


def test_outputs_stay_inside_and_apart(tmp_path):
    url = str(write_image(tmp_path / "a.png"))
    records = [{"name": name, "url": url} for name in ("../../up.png", "/abs.jpg", "abs.png")]
    run("overlay", "-o", tmp_path / "deep/out", stdin=records)
    assert files_in(tmp_path / "deep") == ["out/__/__/up.png", "out/abs.png", "out/abs~2.png"]


def test_several_sequences_get_subfolders_down_the_pipeline(tmp_path):
    for name in "ab":
        write_sequence(tmp_path / "in" / name, (0,))
    records = run("disparity", "-o", tmp_path / "maps", tmp_path / "in").stdout
    run("overlay", "-o", tmp_path / "pictures", stdin=records)
    assert files_in(tmp_path / "maps") == files_in(tmp_path / "pictures") == ["a/0.png", "b/0.png"]


def test_an_input_is_never_overwritten(tmp_path):
    folder = write_pairs(tmp_path, (1,))
    before = (folder / "right/1.png").read_bytes()
    assert "is an input" in run("disparity", "-o", folder / "right", folder, status=1).stderr
    assert (folder / "right/1.png").read_bytes() == before


def test_truth_and_an_earlier_command_s_files_are_not_overwritten(tmp_path):
    folder = write_pairs(tmp_path / "set", (1,), "image_2/{}.png", "image_3/{}.png")
    truth = write_image(folder / "disp_occ_0/1.png")
    before = truth.read_bytes()
    assert "truth" in run("disparity", "-o", truth.parent, folder, status=2).stderr
    record = {"url": str(folder / "image_2/1.png"), "sources": {"mask": str(truth)}}
    assert "truth" in run("overlay", "-o", truth.parent, stdin=[record], status=2).stderr
    assert truth.read_bytes() == before

    mask = write_image(tmp_path / "masks/1.png")
    record["sources"]["mask"] = str(mask)
    assert "frame's mask" in run("overlay", "-o", mask.parent, stdin=[record], status=1).stderr
    as_labels = ("--labels", mask.parent, "-o", mask.parent, record["url"])
    assert "is an input" in run("overlay", *as_labels, status=1).stderr
    assert mask.read_bytes() == before


def test_drives_in_folders_of_one_name_stay_apart(tmp_path):
    drives = [write_sequence(tmp_path / day / "drive", range(2)) for day in ("a", "b")]
    whole = run("disparity", "-o", tmp_path / "maps", *drives)
    assert [record["videoName"] for record in whole.records] == 2 * ["drive"] + 2 * ["drive~2"]
    assert len(run("disparity", "--shard", "2/2", *drives).records) == 2
    shared = run("disparity", "--right", drives[0] / "right", *drives, status=2)
    assert "several frames" in shared.stderr


def test_files_named_one_by_one_equal_their_folder(tmp_path):
    folder = write_sequence(tmp_path, range(3))
    files = sorted((folder / "left").iterdir())
    assert run("disparity", *files).stdout == run("disparity", folder).stdout
    assert names(run("disparity", files[1], files[0], files[1])) == ["1.png", "0.png", "1.png"]


def test_a_new_calibration_drops_what_the_old_one_gave(tmp_path):
    folder = write_pairs(tmp_path, (1,))
    for name in ("calib.json", "other.json"):
        (folder / name).write_text(json.dumps(CALIBRATION))
    [record] = run("disparity", folder).records
    record["mount"] = {"z": 1.5}
    for name, kept in (("calib.json", True), ("other.json", False)):
        [after] = run("disparity", "--calib", folder / name, stdin=[record]).records
        assert ("mount" in after) == kept


def test_a_deep_pair_is_scaled_alike(tmp_path):
    texture = np.random.default_rng(0).integers(0, 1024, (32, 100), np.uint16)
    left, right = texture[:, :64], texture[:, SHIFT : SHIFT + 64].copy()
    right[0, 0] = 1024
    cv2.imwrite(str(tmp_path / "a-left.png"), left)
    cv2.imwrite(str(tmp_path / "a-right.png"), right)
    run("disparity", "--rectified", tmp_path / "out", tmp_path)
    gray = [cv2.imread(str(path), 0) for path in sorted((tmp_path / "out").iterdir())]
    assert (gray[0][1:, SHIFT:] == gray[1][1:, :-SHIFT]).all()


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    write_sequence(folder / "a", range(4))
    write_pairs(folder / "b", range(3))
    write_sequence(folder / "c", range(3))
    return folder, run("disparity", "-j", 1, folder).stdout


def test_shards_join_to_one_run_and_cut_no_sequence(mixed):
    folder, whole = mixed
    shards = [run("disparity", "-j", 3, "--shard", f"{k}/5", folder) for k in range(1, 6)]
    assert "".join(shard.stdout for shard in shards) == whole
    assert [len(shard.records) for shard in shards] == [4, 0, 2, 4, 0]


def test_frames_are_chosen_by_position(mixed):
    folder, whole = mixed
    expected = whole.splitlines()[1:8:3]
    assert run("disparity", "--frames", "1:8:3", folder).stdout.splitlines() == expected
    assert run("disparity", "--frames", "1:8:3", stdin=whole).stdout.splitlines() == expected


@pytest.mark.parametrize("share", [0, 0.25, 0.55, 1])
def test_a_resumed_run_equals_a_whole_one(mixed, tmp_path, share):
    folder, whole = mixed
    partial = tmp_path / "partial.jsonl"
    partial.write_text(whole[: int(len(whole) * share)])
    assert run("disparity", "--resume", partial, folder).stdout == whole
    with partial.open("a") as output:
        subprocess.run([BIN / "disparity", "--resume", partial, folder], stdout=output, check=True)
    assert partial.read_text() == whole


def test_another_runs_records_are_not_resumed(mixed, tmp_path):
    (tmp_path / "other.jsonl").write_text('{"name": "elsewhere.png"}\n')
    result = run("disparity", "--resume", tmp_path / "other.jsonl", mixed[0], status=2)
    assert "another run" in result.stderr


def test_another_sequence_s_records_are_not_resumed(mixed, tmp_path):
    (tmp_path / "a.jsonl").write_text(mixed[1].splitlines(keepends=True)[0])
    result = run("disparity", "--resume", tmp_path / "a.jsonl", mixed[0] / "c", status=2)
    assert "'a/0.png', and the input has 'c/0.png'" in result.stderr


def test_a_full_disk_is_no_success_and_leaves_no_torn_file(mixed, tmp_path):
    command = [BIN / "overlay", "-o", tmp_path, mixed[0]]
    done = subprocess.run(
        command,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert done.returncode == 1 and b"File too large" in done.stderr
    assert files_in(tmp_path) == []
    with open("/dev/full", "w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"standard output: No space" in done.stderr


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL, signal.SIGPIPE])
def test_a_run_cut_short_leaves_only_whole_files(tmp_path, ending):
    line = json.dumps({"url": str(write_image(tmp_path / "a.png"))}).encode() + b"\n"
    with subprocess.Popen(
        [BIN / "overlay", "-o", tmp_path / "out"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        bufsize=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(line)
        assert json.loads(process.stdout.readline())["name"] == "a.png"
        if ending == signal.SIGPIPE:
            process.stdout.close()
        process.stdin.write(line * 50)
        if ending != signal.SIGPIPE:
            process.send_signal(ending)
        assert process.wait(60) == -ending
    pictures = list((tmp_path / "out").glob("*.png"))
    assert pictures and all(cv2.imread(str(path)) is not None for path in pictures)


def test_video_frames_get_a_url_when_kept(tmp_path):
    video = b"YUV4MPEG2 W8 H4 F25:1 Cmono\n" + (b"FRAME\n" + bytes(range(32))) * 2
    result = run(
        "overlay", "-o", tmp_path / "a", "--keep-frames", tmp_path / "kept", "-", stdin=video
    )
    assert [record["timestamp"] for record in result.records] == [0, 40]
    shutil.rmtree(tmp_path / "a")
    run("overlay", "-o", tmp_path / "a", stdin=result.stdout)
    assert files_in(tmp_path / "a") == ["000000.png", "000001.png"]


def test_settings_round_trip_in_order_of_precedence(tmp_path):
    changed = run(
        "dem-curbs", "--set", "min_score=0.25", "--model", "polyline", "--print-config"
    ).stdout
    assert "curbs.min_score = 0.25\n" in changed and "curbs.model = polyline\n" in changed
    config = tmp_path / "settings"
    config.write_text(changed + "potholes.anything = 1\n", encoding="utf-16")
    assert run("dem-curbs", "--config", config, "--print-config").stdout == changed
    later = run("dem-curbs", "--min-score", "0.75", "--config", config, "--print-config")
    assert "curbs.min_score = 0.75\n" in later.stdout and "'potholes'" in later.stderr


@pytest.mark.parametrize(
    "arguments, complaint",
    [
        ([], "no input"),
        (["--nonsense"], "--nonsense"),
        (["--calib"], "needs a value"),
        (["-j", "0", "x"], "1 to 256"),
        (["--shard", "0/2", "x"], "K/N"),
        (["--frames", "5", "x"], "A:B"),
        (["--set", "curbs.min_score=2", "x"], "0 to 1"),
        (["--set", "curbs.typo=2", "x"], "curbs.typo"),
    ],
)
def test_wrong_usage_exits_with_2(arguments, complaint):
    result = run("dem-curbs", *arguments, status=2)
    assert complaint in result.stderr and not result.stdout
