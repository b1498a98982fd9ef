"""Finds the data sets of the manifests in datasets/, by their contents."""

import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Optional

from bench.harness import ROOT


@dataclass(frozen=True)
class Dataset:
    title: str
    advice: str
    folder: Optional[Path]


def subfolders(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if path.is_dir())
    except PermissionError:
        return []


def find_datasets(data: Path) -> dict[str, Dataset]:
    """Of several folders that fit, one that bears the manifest's name comes first."""
    children = subfolders(data)
    folders = [data, *children, *(path for child in children for path in subfolders(child))]
    datasets = {}
    for path in sorted((ROOT / "datasets").glob("*.toml")):
        manifest = tomllib.loads(path.read_text())
        fitting = [f for f in folders if all(any(f.glob(mark)) for mark in manifest["marks"])]
        folder = min(fitting, key=lambda found: found.name != path.stem, default=None)
        advice = f"download {manifest['title']} from {manifest['url']} ({manifest['download']})"
        datasets[path.stem] = Dataset(manifest["title"], advice, folder)
    return datasets
