"""Runs the built commands as a user would."""

import json
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BIN = Path(os.environ.get("WAYSIDE_BIN", ROOT / "build/bin"))
DATA = Path(os.environ.get("WAYSIDE_DATA", ROOT.parent / "shared/data"))

needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the real data is not here")

# A sanitizer's report must not pass for a command's own exit status 1.
SANITIZERS = {f"{name}_OPTIONS": "exitcode=99" for name in ("ASAN", "UBSAN", "TSAN")}


def refuse_constant(name):
    raise AssertionError(f"{name} is not JSON")


class Result:
    def __init__(self, done):
        self.status = done.returncode
        self.stdout = done.stdout.decode()
        self.stderr = done.stderr.decode(errors="replace")

    @property
    def json(self):
        return json.loads(self.stdout, parse_constant=refuse_constant)

    @property
    def records(self):
        lines = self.stdout.split("\n")[:-1]
        return [json.loads(line, parse_constant=refuse_constant) for line in lines]


def run(command, *arguments, stdin=None, status=0, cwd=None, env=None):
    """`stdin` is text, bytes or a list of records. It must exit with `status`, unless None."""
    if isinstance(stdin, list):
        stdin = "".join(json.dumps(record) + "\n" for record in stdin)
    if isinstance(stdin, str):
        stdin = stdin.encode()
    feed = {"stdin": subprocess.DEVNULL} if stdin is None else {"input": stdin}
    result = Result(
        subprocess.run(
            [BIN / command, *map(str, arguments)],
            capture_output=True,
            cwd=cwd,
            env={**os.environ, **SANITIZERS, **(env or {})},
            timeout=300,
            **feed,
        )
    )
    assert status is None or result.status == status, result.stderr
    return result


def labels_of(record, category):
    return [label for label in record["labels"] if label["category"] == category]
