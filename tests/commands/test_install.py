"""The installed tree and the Debian package, used from outside the checkout."""

import os
import subprocess

import pytest

from harness import BIN, ROOT, run
from jobs import COMMANDS

pytestmark = pytest.mark.skipif(BIN != ROOT / "build/bin", reason="only the plain build ships")


def shell(line, folder, **variables):
    env = {
        key: value for key, value in os.environ.items() if not key.startswith(("MAKE", "MFLAGS"))
    }
    env.update(ROOT=str(ROOT), **{key: str(value) for key, value in variables.items()})
    command = ["bash", "-eo", "pipefail", "-c", line]
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    shell('make -sC "$ROOT" install PREFIX="$PWD/usr"', folder)
    run("synth", "-o", folder / "drive", "-n", 2, "--size", 620, "--gray")
    return folder


def test_the_example_builds_against_the_library(home):
    printed = shell(
        """cp usr/share/doc/wayside/examples/depth.c .
        cc -Wall -Werror depth.c $(pkg-config --cflags --libs wayside)
        ./a.out drive/left/000000.png drive/right/000000.png drive/calib.json""",
        home,
        PKG_CONFIG_PATH=home / "usr/lib/pkgconfig",
    )
    assert 9 < float(printed.split()[0]) < 12


def test_each_installed_header_stands_alone(home):
    shell("cc -std=c11 -Werror -fsyntax-only -Iusr/include/wayside usr/include/wayside/*/*.h", home)


@pytest.mark.parametrize(
    "line, expected",
    [
        ("dem-curbs --shar", "--shard"),
        ("dem-curbs --set disparity.uniq", "disparity.uniqueness="),
        ("disparity --map-format pf", "pfm"),
        ("metrics poth", "potholes"),
    ],
)
def test_completion(home, line, expected):
    words = line.split()
    script = f""". usr/share/bash-completion/completions/{words[0]}; COMP_CWORD={len(words) - 1}
        _wayside usr/bin/{words[0]} {words[-1]} {words[-2]} || true; echo "${{COMPREPLY[@]}}" """
    assert shell(script, home).split() == [expected]


def test_staging_and_uninstalling(tmp_path):
    shell('make -sC "$ROOT" install PREFIX=/opt/w DESTDIR="$PWD/a b"', tmp_path)
    tree = tmp_path / "a b/opt/w"
    assert (tree / "lib/pkgconfig/wayside.pc").read_text().startswith("prefix=/opt/w\n")
    assert all((tree / f"share/man/man1/{command}.1").exists() for command in COMMANDS)
    shell('make -sC "$ROOT" uninstall PREFIX=/opt/w DESTDIR="$PWD/a b"', tmp_path)
    assert shell("find . ! -type d", tmp_path) == ""


def test_the_main_job_runs_from_the_package(home):
    shell('make -sC "$ROOT" deb DEB_FOLDER="$PWD"; dpkg-deb -x wayside_*.deb unpacked', home)
    depends = shell("dpkg-deb -f wayside_*.deb Depends", home)
    assert all(name in depends for name in ("libc6 (>=", "libcjson", "libcfitsio", "libtiff"))
    scores = shell(
        """dem-curbs drive | overlay -o pictures |
            metrics curbs --labels drive/labels.json --format json | jq .sensitivity""",
        home,
        PATH=f"{home}/unpacked/usr/bin:/usr/bin:/bin",
    )
    assert float(scores) >= 50 and len(list((home / "pictures").iterdir())) == 2
