"""Users' own networks, through the commands that take --model."""

import json

import cv2
import numpy as np
import onnx
import pytest
from onnx import TensorProto, numpy_helper
from onnx.helper import make_graph, make_model, make_node, make_opsetid, make_tensor_value_info

from harness import DATA, labels_of, needs_data, run

ANY_SIZE = [1, None, None, None]


def save(path, nodes, outputs, description, inputs=("x",), shape=ANY_SIZE, **constants):
    graph = make_graph(
        nodes,
        "test",
        [make_tensor_value_info(name, TensorProto.FLOAT, shape) for name in inputs],
        [make_tensor_value_info(name, TensorProto.FLOAT, None) for name in outputs],
        [numpy_helper.from_array(np.float32(value), name) for name, value in constants.items()],
    )
    onnx.save(make_model(graph, opset_imports=[make_opsetid("", 13)]), path)
    path.with_suffix(".json").write_text(json.dumps({"schema": 1, **description}))
    return path


def save_constant(path, output, **tensors):
    """A network of 200x100 pixels that always gives these tensors."""
    description = {"input": {"fit": "inside"}, "output": output}
    return save(path, [], tensors, description, shape=[1, 3, 100, 200], **tensors)


@pytest.fixture
def pair(tmp_path):
    images = np.random.default_rng(1).integers(0, 256, (2, 61, 150), np.uint8)
    for name, image in zip(("left", "right"), images):
        cv2.imwrite(str(tmp_path / f"{name}.png"), image)
    return images


def disparities(model, *options, status=0):
    folder = model.parent
    result = run(
        "disparity",
        folder / "left.png",
        "--right",
        folder / "right.png",
        "--model",
        model,
        "-o",
        folder / "maps",
        "--map-format",
        "pfm",
        *options,
        status=status,
    )
    return result if status else cv2.imread(str(folder / "maps/left.pfm"), cv2.IMREAD_UNCHANGED)


def test_a_pair_is_scaled_padded_and_cut_as_described(tmp_path, pair):
    feed = {
        "fit": "none",
        "multiple": 32,
        "channels": "gray",
        "range": 255,
        "mean": 7,
        "deviation": 2,
    }
    model = save(
        tmp_path / "m.onnx",
        [make_node("Sub", ["l", "r"], ["y"])],
        ["y"],
        {"input": feed, "output": {"kind": "disparity", "factor": -1}},
        inputs=("l", "r"),
    )
    assert np.array_equal(disparities(model), (pair[1] - np.float32(pair[0])) / 2)


def test_disparities_are_in_pixels_of_the_image(tmp_path, pair):
    model = save(
        tmp_path / "m.onnx",
        [],
        ["y"],
        {"output": {"kind": "disparity"}},
        shape=[1, 6, 20, 50],
        y=np.full((1, 1, 5, 10), 4),
    )
    assert np.allclose(disparities(model), np.full((61, 150), 12))


def test_folding_threads_and_instructions_change_nothing(tmp_path, pair):
    """A value that is also an output is not folded away, so one network runs as written."""
    random = np.random.default_rng(2)
    shapes = {
        "w1": (21, 6, 3, 3),
        "w2": (21, 1, 5, 5),
        "w3": (21, 21, 3, 3),
        "w4": (21, 21, 4, 4),
        "w5": (1, 21, 1, 1),
        "b": (21,),
        "slopes": (21, 1, 1),
    }
    weights = {name: random.normal(0, 0.2, shape) for name, shape in shapes.items()}
    weights["v"] = random.uniform(0.5, 2, 21)
    nodes = [
        make_node("Conv", ["x", "w1", "b"], ["a"], strides=[2, 2], pads=[1] * 4),
        make_node("BatchNormalization", ["a", "v", "b", "b", "v"], ["c"]),
        make_node("PRelu", ["c", "slopes"], ["d"]),
        make_node("Conv", ["d", "w2"], ["e"], group=21, pads=[2] * 4),
        make_node("Conv", ["d", "w3"], ["f"], dilations=[3, 3], pads=[3] * 4),
        make_node("Add", ["e", "f"], ["g"]),
        make_node("Relu", ["g"], ["h"]),
        make_node("ConvTranspose", ["d", "w4"], ["i"], strides=[2, 2], pads=[1] * 4),
        make_node("ConvTranspose", ["h", "w4", "b"], ["j"], strides=[2, 2], pads=[1] * 4),
        make_node("BatchNormalization", ["j", "v", "b", "b", "v"], ["k"]),
        make_node("Add", ["k", "i"], ["l"]),
        make_node("LeakyRelu", ["l"], ["m"], alpha=0.3),
        make_node("Conv", ["m", "w5"], ["y"]),
    ]
    description = {"input": {"fit": "none", "multiple": 2}, "output": {"kind": "disparity"}}
    folded = save(tmp_path / "folded.onnx", nodes, ["y"], description, **weights)
    plain = save(tmp_path / "plain.onnx", nodes, ["y", *"acdefghijklm"], description, **weights)
    found = disparities(folded, "-j", 1)
    assert found.std() > 0.1
    assert np.allclose(found, disparities(plain), atol=1e-4)
    assert np.array_equal(found, disparities(folded, "-j", 3))
    assert np.array_equal(found, disparities(folded, "--cpu", "scalar"))


def boxes_from(model):
    cv2.imwrite(str(model.parent / "image.png"), np.zeros((100, 400), np.uint8))
    labels = run("objects", model.parent / "image.png", "--model", model).records[0]["labels"]
    return labels, [(label["category"], *label["box2d"].values()) for label in labels]


def test_neighbouring_classes_suppress_each_other_and_each_has_its_viewpoint(tmp_path):
    viewpoints = np.zeros((4, 3, 8))
    viewpoints[:, 0, 1] = viewpoints[:, 1, 2] = viewpoints[:, 2, 6] = 1
    output = {
        "kind": "regions",
        "classes": ["car", "van", "pedestrian"],
        "neighbours": [["car", "van"]],
    }
    labels, boxes = boxes_from(
        save_constant(
            tmp_path / "m.onnx",
            output,
            viewpoints=viewpoints,
            boxes=[[10, 10, 50, 30], [11, 10, 50, 30], [12, 10, 50, 30], [100, 10, 150, 30]],
            scores=[[0.8, 0, 0], [0, 0.9, 0], [0, 0, 0.7], [0.2, 0, 0]],
        )
    )
    assert boxes == [("van", 21.5, 19.5, 99.5, 59.5), ("pedestrian", 23.5, 19.5, 99.5, 59.5)]
    alphas = [label["attributes"]["alpha"] for label in labels]
    assert alphas == pytest.approx([np.pi / 2, -np.pi / 2], abs=1e-3)


@pytest.mark.parametrize(
    "kind, tensor",
    [
        (
            "yolov5",
            [[[30, 20, 40, 20, 0.9, 0.1, 0.9], [90, 20, 9, 9, 0.1, 0, 1], [70, 9, 9, 9, 1, 1, 0]]],
        ),
        ("yolov8", [[[30, 90], [20, 20], [40, 9], [20, 9], [0.1, 0.9], [0.9, 0.1]]]),
    ],
)
def test_yolo_layouts(tmp_path, kind, tensor):
    model = save_constant(tmp_path / "m.onnx", {"kind": kind, "classes": [None, "car"]}, y=tensor)
    assert boxes_from(model)[1] == [("car", 19.5, 19.5, 99.5, 59.5)]


def test_the_built_in_row_classifier_finds_a_rendered_line(tmp_path):
    run("synth", "-o", tmp_path, "--scene", "lanes", "-n", 1, "--size", 512)
    truth = labels_of(json.loads((tmp_path / "labels.json").read_text())[0], "lane")[0]
    (lane,) = labels_of(run("lanes-fisheye", tmp_path, "--method", "net").records[0], "lane")
    assert lane["attributes"]["offset"] == pytest.approx(truth["attributes"]["offset"], abs=0.1)


@pytest.mark.parametrize("method", ["net", "hybrid"])
def test_a_row_classifier_s_line_lands_on_the_road(tmp_path, method):
    run("synth", "-o", tmp_path / "side", "--scene", "lanes", "-n", 1, "--size", 400)
    rows = np.zeros((1, 97, 128))
    rows[0, 20, 34:94] = rows[0, 96, :34] = rows[0, 96, 94:] = 1
    model = save(
        tmp_path / "m.onnx", [], ["y"], {"output": {"kind": "rows"}}, shape=[1, 3, 128, 192], y=rows
    )
    record = run("lanes-fisheye", tmp_path / "side", "--method", method, "--model", model).records[
        0
    ]
    (lane,) = labels_of(record, "lane")
    mount = json.loads((tmp_path / "side/calib.json").read_text())["mount"]
    assert lane["attributes"]["offset"] == pytest.approx(mount["y"] - 20.5 * 0.06, abs=0.02)
    assert np.ptp(np.array(lane["poly3d"])[:, 0]) == pytest.approx(6, abs=0.3)


@pytest.mark.parametrize(
    "node, description, message",
    [
        (make_node("LSTM", ["x"], ["y"]), {}, "operator 'LSTM' is not supported"),
        (make_node("Relu", ["x"], ["y"], novel=1), {}, "attribute 'novel' is not supported"),
        (make_node("Relu", ["z"], ["y"]), {}, "'z' is read before it is made"),
        (make_node("Reshape", ["x", "x"], ["y"]), {}, "depends on the input's values"),
        (None, {"schema": 2}, "reads up to 1"),
        (None, {"input": {}}, "needs 'width' and 'height'"),
        (None, {"input": {"widht": 5}}, "widht: is not a known key"),
        (None, {"input": {"fit": "none", "deviation": 0}}, "deviation"),
        (None, {"output": {"kind": "disparity", "name": "z"}}, "no output 'z'"),
        (None, {"output": {"kind": "disparity", "channel": 6}}, "no map in channel 6"),
    ],
)
def test_what_cannot_run_is_named(tmp_path, pair, node, description, message):
    usual = {"input": {"fit": "none"}, "output": {"kind": "disparity"}}
    model = save(
        tmp_path / "m.onnx",
        [node or make_node("Relu", ["x"], ["y"])],
        ["y"],
        {**usual, **description},
    )
    stderr = disparities(model, status=1).stderr
    assert message in stderr and str(tmp_path / "m.") in stderr


def test_damaged_missing_and_mistaken_files(tmp_path, pair):
    model = save_constant(tmp_path / "m.onnx", {"kind": "mask"}, y=np.ones((9, 9)))
    assert "gives a mask, not disparities" in disparities(model, status=2).stderr
    model.with_suffix(".json").unlink()
    assert "m.json: is missing" in disparities(model, status=1).stderr
    model.write_bytes(model.read_bytes()[:200])
    assert "m.onnx: not an ONNX file, or a damaged one" in disparities(model, status=1).stderr


@needs_data
def test_the_built_in_detector_serves_records_without_boxes():
    record = {"name": "a.jpg", "url": str(DATA / "kitti-object-half/training/image_2/000019.jpg")}
    assert labels_of(run("objects", stdin=[record]).records[0], "car")
    assert run("objects", "--boxes", "-", stdin=[record], status=None).records[0]["labels"] == []


@needs_data
def test_fastestdet_finds_the_reference_s_cars(tmp_path):
    expected = json.loads((DATA / "onnx/reference.json").read_text())["FastestDet.onnx"]
    record = run(
        "objects", DATA / "onnx" / expected["input_image"], "--model", DATA / "onnx/FastestDet.onnx"
    ).records[0]
    assert len(record["labels"]) == len(expected["detections"])
    for label, car in zip(labels_of(record, "car"), expected["detections"]):
        box = np.clip(np.array(car["box"]) * 352 / [1242, 375, 1242, 375] - 0.5, 0, 351)
        assert list(label["box2d"].values()) == pytest.approx(box, abs=0.1)
        assert label["score"] == pytest.approx(car["score"], abs=1e-3)
