"""Writes a trained network as ONNX, with the JSON that says how to feed and decode it."""

import json
import warnings
from pathlib import Path
from typing import Any, Dict

import torch

from .recipe import Recipe

OPSET = 16
DESCRIPTION_SCHEMA = 1


def export(recipe: Recipe, path: Path) -> None:
    description: Dict[str, Any] = {"schema": DESCRIPTION_SCHEMA, **recipe.description()}
    feed = description["input"]
    network = recipe.exported().cpu().eval()
    channels = 1 if feed.get("channels") == "gray" else 3
    images = tuple(
        torch.zeros(1, channels, feed["height"], feed["width"]) for _ in recipe.input_names
    )
    free_axes = (
        {}
        if feed["fit"] == "stretch"
        else {name: {2: "height", 3: "width"} for name in recipe.input_names}
    )
    partial = path.with_name(path.name + ".partial")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        torch.onnx.export(
            network,
            images,
            str(partial),
            opset_version=OPSET,
            input_names=list(recipe.input_names),
            output_names=list(recipe.output_names),
            dynamic_axes=free_axes,
        )
    path.with_suffix(".json").write_text(json.dumps(description, indent=2) + "\n")
    partial.replace(path)
