"""What a release wrote opens in every later one. Never change tests/samples/release-*."""

import json

import pytest

import jobs
from harness import run
from probe import SAMPLES

each_release = pytest.mark.parametrize("stored", sorted(SAMPLES.glob("release-*")))


@each_release
def test_every_setting_is_still_read(stored):
    settings, read = stored / "settings.conf", set()
    for command in jobs.COMMANDS:
        if "--print-config" in run(command, "--help").stdout:
            read.update(run(command, "--config", settings, "--print-config").stdout.splitlines())
    assert set(settings.read_text().splitlines()[1:]) - read == set()


@each_release
def test_a_calibration_is_read_whole(stored):
    before, now = (
        json.loads((stored / "calib.json").read_text()),
        run("calib", stored / "calib.json").json,
    )
    assert all(now[key] == value for key, value in before.items() if key != "schema")


@each_release
def test_records_still_meet_their_baseline(stored):
    files = ("--labels", stored / "labels.json", stored / "records.jsonl")
    result = run(
        "metrics", "curbs", *files, "--baseline", stored / "baseline.json", "--require", "found>0"
    )
    assert result.stderr == ""
