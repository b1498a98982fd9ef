"""The paper tables, the data sets' manifests, and the CI job of the docs."""

import os
import re
import subprocess
import tomllib

import pytest
from harness import BIN, DATA, ROOT, SANITIZERS, needs_data, run
from scoring import frame, line, write

TABLES = "3.2 4.1 5.5 5.6 5.7 II 2 4 2.6 2.6 3.4 3.5 4.2 5.7".split()


def reproduce(data, *options, status=0):
    done = subprocess.run(
        [ROOT / "scripts/reproduce", data, "--synthetic=0", *options],
        capture_output=True,
        text=True,
        env={**os.environ, **SANITIZERS, "WAYSIDE_BIN": str(BIN)},
    )
    assert done.returncode == status, done.stderr
    return done.stdout


def rows(markdown, by):
    lines = (text.split("|")[1:-1] for text in markdown.splitlines() if text.startswith("|"))
    return [[cell.strip() for cell in cells] for cells in lines if cells[1].strip() == by]


def test_without_data_every_table_says_what_it_needs(tmp_path):
    printed = reproduce(tmp_path, "-o", tmp_path / "out")
    assert re.findall(r"^## \w+ (\S+):", printed, re.M) == TABLES
    for table in printed.split("## ")[1:]:
        assert rows(table, "paper") and "download" in table
    assert "never published" in printed
    assert (tmp_path / "out/tables.md").read_text().strip() == printed.strip()
    latex = (tmp_path / "out/tables.tex").read_text()
    assert latex.count(r"\begin{tabular}") == len(TABLES) and r"95\% bootstrap" in latex


def test_a_download_is_found_by_its_contents_and_scored(tmp_path):
    """A rendered drive stands in for sequence 03, with its labels as the user's own."""
    drive, sequence = tmp_path / "drive", tmp_path / "data/dataset/sequences/03"
    run("synth", "-o", drive, "-n", 2, "--gray")
    sequence.mkdir(parents=True)
    for name, new in (
        ("left", "image_0"),
        ("right", "image_1"),
        ("labels.json", "boundaries.json"),
    ):
        (drive / name).rename(sequence / new)
    rig = run("calib", drive / "calib.json").json
    f, cx, cy = (rig["camera"][key] for key in ("fx", "cx", "cy"))
    shifts = enumerate((0, -f * rig["baseline"]))
    text = "".join(f"P{i}: {f} 0 {cx} {shift} 0 {f} {cy} 0 0 0 1 0\n" for i, shift in shifts)
    write(sequence / "calib.txt", text)
    ours = rows(reproduce(tmp_path / "data", "--only=ghidini"), "dem-curbs")[0]
    assert ours[:5] == ["KITTI odometry 03", "dem-curbs", "part of the paper's data", "2", "4"]
    assert ours[5] == "100.0"

    write(sequence / "image_0/000001.png", "damaged")
    assert "dem-curbs failed" in reproduce(tmp_path / "data", "--only=ghidini", status=1)


@pytest.mark.parametrize("path", sorted(ROOT.glob("datasets/*.toml")), ids=lambda path: path.stem)
def test_a_manifest_has_every_key(path):
    keys = "schema title credit licence url download marks layout splits".split()
    assert [key for key, value in tomllib.loads(path.read_text()).items() if value] == keys


@needs_data
def test_the_real_data_sets_are_found_each_in_its_own_folder():
    found = dict(text.split(": ", 1) for text in reproduce(DATA, "--list").splitlines())
    here = [name for name in found if (DATA / name).is_dir()]
    assert here and all(found[name] == str((DATA / name).resolve()) for name in here)


def test_the_documented_ci_job_passes_and_then_fails_on_a_drop(tmp_path):
    page = (ROOT / "docs/guarding-a-detector.md").read_text()
    record, guard, compare = re.findall(r"```sh\n(.*?)```", page, re.S)

    def shell(script, missed):
        curb = line((0, 50), (99, 50))
        frames = [frame(*[curb] * (i not in missed), name=f"{i}.png") for i in range(10)]
        for name in ("frames", "found.jsonl"):
            write(tmp_path / name, frames)
        env = {**os.environ, **SANITIZERS, "PATH": f"{BIN}:{os.environ['PATH']}"}
        return subprocess.run(script, shell=True, cwd=tmp_path, env=env, capture_output=True)

    write(tmp_path / "detect", '#!/bin/sh\ncat "$1"\n').chmod(0o755)
    shell("cp frames truth.json; cp frames old.jsonl", missed=())
    assert shell(record, missed={3}).returncode == shell(guard, missed={3}).returncode == 0
    worse = shell(guard, missed={3, 7})
    assert worse.returncode == 3 and (tmp_path / "report/index.html").exists()
    assert set(re.findall(r"^metrics: .*", page, re.M)) < set(worse.stderr.decode().splitlines())
    assert [shell(compare, range(n)).returncode for n in (1, 7)] == [0, 3]
