"""Small labels for the tests of metrics."""

import json

from harness import run


def line(*points, category="road curb", score=None, closed=False, types=None, **attributes):
    shape = {"vertices": points, "types": types or "L" * len(points), "closed": closed}
    return {"category": category, "score": score, "attributes": attributes, "poly2d": [shape]}


def box(x1, y1, x2, y2, category="car", score=None, **attributes):
    corners = {"x1": x1, "y1": y1, "x2": x2, "y2": y2}
    return {"category": category, "score": score, "attributes": attributes, "box2d": corners}


def frame(*labels, name="a.png", **fields):
    return {"name": name, "labels": labels, **fields}


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def metrics(folder, kind, truth, records, *options, status=0):
    labels = write(folder / "truth.json", truth)
    return run("metrics", kind, "--labels", labels, *options, stdin=records, status=status)


def scores(folder, kind, truth, records, *options):
    return metrics(folder, kind, truth, records, "--format", "json", *options).json


def scores_of_files(kind, labels, results, *options):
    return run("metrics", kind, "--labels", labels, results, "--format", "json", *options).json


def pick(result, *keys):
    return tuple(result[key] for key in keys)


def kitti_line(kind="Car", box2d=(100, 100, 200, 180), at=(0, 1.5, 20), yaw=0, alpha=0, score=""):
    return " ".join(map(str, (kind, 0, 0, alpha, *box2d, 1.5, 1.6, 4, *at, yaw, score))) + "\n"


def kitti_folder(folder, texts):
    for index, text in enumerate(texts):
        write(folder / f"{index:06d}.txt", text)
    return folder
