"""Random changes of view and of colour."""

from typing import Tuple

import cv2
import numpy as np
from numpy.random import Generator

# Drawing noise for each image would take as long as the network's forward pass.
NOISE = np.random.default_rng(0).normal(0, 16, 1 << 22).astype(np.int8)


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def view(
    centre: Tuple[float, float],
    size: Tuple[int, int],
    scale: Tuple[float, float],
    angle_rad: float = 0.0,
) -> np.ndarray:
    """The 2x3 map to a crop of `size` about `centre`. A negative scale mirrors."""
    cosine, sine = np.cos(angle_rad), np.sin(angle_rad)
    linear = np.array([[cosine, -sine], [sine, cosine]]) @ np.diag(scale)
    return np.column_stack([linear, (np.array(size) - 1) / 2 - linear @ centre])


def crop_centre(random: Generator, side: int, covered: float, bias: float = 1.0) -> float:
    """A place for a crop that covers `covered` pixels of `side`; a bias above 1 favours the end."""
    return (covered - 1) / 2 + (side - covered) * float(random.beta(bias, 1))


def transform(points: np.ndarray, matrix: np.ndarray) -> np.ndarray:
    return points @ matrix[:, :2].T + matrix[:, 2]


def cast_shadow(random: Generator, image: np.ndarray) -> np.ndarray:
    """Darkens a random polygon, whose edges are neither curbs nor paint."""
    height, width = image.shape[:2]
    light = np.full((height // 4, width // 4, 3), 255, np.uint8)
    corners = random.uniform(-0.3, 1.3, (int(random.integers(3, 7)), 2)) * light.shape[1::-1]
    level = random.uniform(80, 200)
    cv2.fillPoly(light, [corners.astype(np.int32)], (level, level, level * 1.1), cv2.LINE_AA)
    return cv2.multiply(image, cv2.resize(light, (width, height)), scale=1 / 255)


def recolour(random: Generator, image: np.ndarray, permute: float = 0.0) -> np.ndarray:
    """Ghidini 5.2's intensity scaling, noise and, with chance `permute`, channel permutation;
    and grey, gamma and blur, for other cameras."""
    saturation = 0.0 if random.random() < 0.2 else random.uniform(0.5, 1.5)
    mixing = saturation * np.eye(3) + (1 - saturation) * np.array([[0.299, 0.587, 0.114]] * 3)
    if saturation > 0:
        mixing *= random.uniform(0.88, 1.12, (3, 1))
    if random.random() < permute:
        mixing = mixing[random.permutation(3)]
    gain = log_uniform(random, 0.45, 1.6) if random.random() < 0.5 else 1.0
    curve = 255 * gain * np.linspace(0, 1, 256) ** log_uniform(random, 0.6, 1.6)
    curve = np.clip(curve + random.uniform(-12, 20), 0, 255).astype(np.uint8)
    image = cv2.LUT(cv2.transform(image, mixing), curve)
    if random.random() < 0.25:
        image = cv2.GaussianBlur(image, (5, 5), random.uniform(0.4, 1.2))
    if random.random() < 0.5:
        start = int(random.integers(NOISE.size - image.size))
        noise = NOISE[start : start + image.size].reshape(image.shape)
        image = cv2.addWeighted(image, 1, noise, random.uniform(0, 0.4), 0, dtype=cv2.CV_8U)
    return image
