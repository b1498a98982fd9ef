"""What must hold for each command, present or future."""

import json
import random
import re
import shutil

import jsonschema
import pytest

import jobs
from harness import BIN, ROOT, run
from probe import SAMPLES

each_command = pytest.mark.parametrize("command", jobs.COMMANDS)
SAMPLED_ALLOCATIONS = 12


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("jobs")
    jobs.prepare(path)
    return path


def takes(command, option):
    return option in run(command, "--help").stdout


def one_thread(command):
    return ["-j", 1] if takes(command, "--threads") else []


def run_job(program, command, folder, *options, status=0, env=None):
    """The result, and the files that it wrote."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    result = run(program, *jobs.arguments(command), *options, cwd=folder, status=status, env=env)
    files = {path: path.read_bytes() for path in folder.glob("out/**/*") if path.is_file()}
    return result, files


def ends_of_settings(command):
    """KEY=VALUE for both ends of each range, and for each choice but the default."""
    text = run(command, "--print-config").stdout if takes(command, "--print-config") else ""
    fields = re.findall(r"\(([^()]*)\)\n(\S+) = (.*)", text)
    assert len(fields) == text.count("\n#")
    for allowed, key, default in fields:
        values = allowed.split(" to " if " to " in allowed else ", ")
        yield from (f"{key}={value}" for value in values if value != default)


@pytest.fixture(scope="module")
def tried_settings():
    return set()


@each_command
def test_settings_at_both_ends(command, folder, tried_settings):
    options, faults = one_thread(command), []
    for setting in ends_of_settings(command):
        if setting in tried_settings and not jobs.EXHAUSTIVE:
            continue  # of a stage that an earlier command has too
        tried_settings.add(setting)
        result, _ = run_job(command, command, folder, *options, "--set", setting, status=None)
        # Settings may contradict each other, or leave nothing to see; that must then be said.
        explained = result.status in (1, 2) and result.stderr.startswith(command)
        if not explained and (result.status != 0 or "null" in json.dumps(result.records)):
            faults.append((setting, result.status, result.stderr[:2000]))
    assert not faults


@each_command
def test_the_thread_count_changes_nothing(command, folder):
    if not takes(command, "--threads"):
        pytest.skip("it has one thread")
    (one, one_files), (five, five_files) = (
        run_job(command, command, folder, "-j", count) for count in (1, 5)
    )
    assert one.stdout or one_files
    assert one.stdout == five.stdout and one_files == five_files


@each_command
def test_a_failed_allocation_is_survived_or_reported(command, folder):
    program, options = f"../failing/{command}", one_thread(command)
    listing = {"WAYSIDE_ALLOCATION_LIST": str(folder / "allocations")}
    sound, sound_files = run_job(program, command, folder, *options, env=listing)
    allocations = list(dict.fromkeys((folder / "allocations").read_text().split()))
    if not jobs.EXHAUSTIVE:
        allocations = random.Random(1).sample(allocations, SAMPLED_ALLOCATIONS)
    reported, faults = 0, []
    for allocation in allocations:
        failure = {"WAYSIDE_ALLOCATION_FAIL": allocation}
        result, files = run_job(program, command, folder, *options, status=None, env=failure)
        if result.status in (1, 2) and "memory" in result.stderr:
            reported += 1
        elif (result.status, result.stdout, files) != (0, sound.stdout, sound_files):
            faults.append((allocation, result.status, result.stderr[:2000]))
    assert not faults
    assert reported > len(allocations) / 2


def validator(name):
    schema = json.loads((ROOT / f"schemas/{name}.schema.json").read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@each_command
def test_records_follow_their_schema(command, folder):
    if not takes(command, "--shard"):
        pytest.skip("it prints no records")
    schema = validator("record")
    records = run_job(command, command, folder, "--timing")[0].records
    (folder / "damaged.jsonl").write_text('{"name": "a.png", "url": "gone.png"}\n{\n')
    failures = run(
        command, "damaged.jsonl", *jobs.arguments(command)[1:], cwd=folder, status=1
    ).records
    assert records and len(failures) == 2
    for record in records + failures:
        schema.validate(record)
    assert not schema.is_valid({**records[0], "labels": [{"category": 1}]})


def test_calibrations_follow_their_schema():
    schema = validator("calibration")
    for (
        name
    ) in "wayside.json kitti.txt middlebury.txt woodscape.json mei.yaml top-view.yaml".split():
        rig = run("calib", SAMPLES / "calibrations" / name).json
        schema.validate(rig)
        assert not schema.is_valid({**rig, "basline": 1})


@each_command
def test_the_manual_has_every_option(command):
    page = (BIN / f"../man/{command}.1").read_text().replace("\\-", "-")
    assert "\n.SH EXAMPLE" in page and "\n.SH LIMITS" in page
    for option in re.findall(r"^ +(?:-\w, )?(--[\w-]+)", run(command, "--help").stdout, re.M):
        assert option in page
