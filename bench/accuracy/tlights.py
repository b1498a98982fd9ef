"""Training on BDD100K's `train` frames and scoring on its `val` frames; and the built-in model.

The built-in model has learned every frame here, so its rows only guard against a change. For its
accuracy, see scripts/train_tlights.py.
"""

from pathlib import Path

from bench.harness import DATA, Score, run, score

IMAGES = DATA / "bdd100k/images/100k"
LABELS = DATA / "bdd100k/labels/lights.model-labelled.json"
UDACITY = DATA / "udacity-lights"


def measure(scratch: Path) -> list[Score]:
    model = scratch / "model.json"
    run("tlights", "--train", model, "--labels", LABELS, IMAGES / "train")
    thesis = ("--method", "thesis")
    runs = {
        "val, trained on train": (LABELS, run("tlights", "--model", model, IMAGES / "val")),
        "val, thesis": (LABELS, run("tlights", *thesis, "--model", model, IMAGES / "val")),
        "built-in, on its BDD training frames": (LABELS, run("tlights", IMAGES)),
        "built-in, on its Udacity training frames": (
            UDACITY / "real_data_annotations.yaml",
            run("tlights", UDACITY),
        ),
    }
    scores = []
    for name, (labels, found) in runs.items():
        result = score("lights", labels, found, "--only-paired")
        scores += [Score(f"{name}: {k}", result[k], slack=3) for k in ("sensitivity", "precision")]
    return scores
