"""Trains the perceptron that lib/nn/perceptron.h runs: odds of a boundary, and the foot's shift."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float32]

MEMBERS, UNITS = 4, 12  # an ensemble, whose members' units are laid side by side
STEPS, BATCH, RATE = 2500, 256, 0.01
# Few streets are labelled, so the inputs are blurred and dropped, and the weights kept small.
INPUT_NOISE, INPUT_DROPOUT, DECAY = 0.4, 0.15, 4e-4


@dataclass
class Examples:
    names: list[str]
    inputs: Array
    is_boundary: Array  # NaN where the labels do not say
    shift_m: Array  # the same
    weight: Array


def gradients(weights: list[Array], inputs: Array, truth: Array) -> list[Array]:
    """Of the cross-entropy and of a Huber loss on the shift. Each member has its own batch."""
    first, bias, second, offset = weights
    units = np.maximum(inputs @ first + bias, 0)
    outputs = units @ second + offset
    outputs[..., 0] = 1 / (1 + np.exp(-np.clip(outputs[..., 0], -30, 30)))
    error = np.clip(np.nan_to_num(outputs - truth), -1, 1) / BATCH
    back = (error @ second.swapaxes(1, 2)) * (units > 0)
    return [
        inputs.swapaxes(1, 2) @ back + DECAY * first,
        back.sum(1, keepdims=True),
        units.swapaxes(1, 2) @ error + DECAY * second,
        error.sum(1, keepdims=True),
    ]


def descend(inputs: Array, truth: Array, chances: Array) -> list[Array]:
    """Adam, at a falling rate."""
    random = np.random.default_rng(1)
    shapes = [(inputs.shape[1], UNITS), (1, UNITS), (UNITS, 2), (1, 2)]
    weights = [random.standard_normal((MEMBERS, *shape), np.float32) * 0.1 for shape in shapes]
    means, squares = [w * 0 for w in weights], [w * 0 for w in weights]
    batches = random.choice(len(inputs), (STEPS, MEMBERS, BATCH), p=chances / chances.sum())
    pool = (16 * BATCH, inputs.shape[1])
    noise = random.standard_normal(pool, np.float32) * INPUT_NOISE
    kept = (random.random(pool) > INPUT_DROPOUT).astype(np.float32) / (1 - INPUT_DROPOUT)
    for step, batch in enumerate(batches, 1):
        drawn = random.integers(0, len(noise), batch.shape)
        slopes = gradients(weights, inputs[batch] * kept[drawn] + noise[drawn], truth[batch])
        rate = RATE * (1 - step / STEPS) * (1 - 0.99**step) ** 0.5 / (1 - 0.9**step)
        for weight, mean, square, slope in zip(weights, means, squares, slopes):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope * slope - square)
            weight -= rate * mean / (np.sqrt(square) + 1e-8)
    return weights


def rounded(values: Array) -> list[float]:
    return [float(f"{value:.4g}") for value in values.ravel()]


def train(examples: Examples) -> dict[str, Any]:
    """The model, as its JSON file has it."""
    mean, deviation = np.nanmean(examples.inputs, 0), np.nanstd(examples.inputs, 0) + 1e-6
    shift_unit_m = np.nanmean(np.abs(examples.shift_m))
    truth = np.stack([examples.is_boundary, examples.shift_m / shift_unit_m], 1)
    first, bias, second, offset = descend(
        np.nan_to_num((examples.inputs - mean) / deviation), truth, examples.weight.astype(float)
    )
    return {
        "schema": 1,
        "kind": "perceptron",
        "bias": rounded(bias),
        "inputs": {
            name: {"mean": rounded(mean[i])[0], "weights": rounded(first[:, i] / deviation[i])}
            for i, name in enumerate(examples.names)
        },
        "outputs": [
            {
                "bias": rounded(offset[..., i].mean() * unit)[0],
                "weights": rounded(second[..., i] * unit / MEMBERS),
            }
            for i, unit in enumerate((1, shift_unit_m))
        ],
    }
