"""Runs the speed benchmarks. Each module here has `report(scratch: Path) -> None`."""

import sys
import tempfile
from pathlib import Path

from bench.harness import modules

for name, module in modules("speed", sys.argv[1:]):
    print(f"## {name}\n", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        module.report(Path(scratch))
