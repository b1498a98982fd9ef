"""Draws traffic signals into photographs, for the kinds that labelled frames have few of: yellow
lamps, arrows, horizontal and yellow housings, and overexposed lamps."""

from typing import Any

import cv2
import numpy as np
from numpy.random import Generator

Image = np.ndarray[Any, Any]
Box = tuple[float, float, float, float]

STATES = ("red", "yellow", "green")
LENS = 32  # a lens's diameter on the canvas, which is then shrunk
CANVAS = 8 * LENS
GAMMA = 2.2


def lamp_light(state: str, random: Generator) -> Image:
    """Linear BGR. Sensors' colour filters leak, so a bright red lamp turns orange, then yellow."""
    if state == "red":
        green = 10 ** random.uniform(-1.9, -0.4)
        return np.array([green * random.uniform(0.25, 1.2) / (1 + 5 * green), green, 1])
    if state == "yellow":
        return np.array([10 ** random.uniform(-1.8, -0.7), random.uniform(0.3, 0.85), 1])
    return np.array([random.uniform(0.35, 1), 1, 10 ** random.uniform(-1.4, -0.5)])


def paint(random: Generator, daylight: float) -> Image:
    """A housing's linear BGR: yellow or dark."""
    if random.random() < 0.45:
        tint = np.array([random.uniform(0.04, 0.3), random.uniform(0.4, 0.7), 1])
        return tint * daylight * random.uniform(0.12, 0.8)
    return random.uniform(0.85, 1.15, 3) * daylight * 10 ** random.uniform(-2.2, -1.1)


def lit_shape(centre: tuple[int, int], random: Generator) -> Image:
    shape = np.zeros((CANVAS, CANVAS), np.float32)
    if random.random() < 0.85:
        cv2.circle(shape, centre, LENS // 2, 1, -1)
        return shape
    heading = np.array([(-1, 0), (1, 0), (0, -1)][random.integers(3)]) * LENS * 0.42
    tail, tip = ((centre + sign * heading).astype(int).tolist() for sign in (-1, 1))
    cv2.arrowedLine(shape, tail, tip, 1, LENS // 6, tipLength=0.55)
    return shape


def draw(state: str, daylight: float, random: Generator) -> tuple[Image, Image, Image, Image]:
    """An upright signal: its colours, its cover, the lamp's light, and the housing's half sides."""
    pitch = LENS * random.uniform(1.08, 1.4)
    half = np.array([LENS * random.uniform(0.57, 0.75), 1.5 * pitch + random.uniform(0, 4)])
    colors = np.zeros((CANVAS, CANVAS, 3), np.float32)
    cover = np.zeros((CANVAS, CANVAS), np.float32)

    def fill(low: Image, high: Image, color: Image) -> None:
        left, top, right, bottom = (np.concatenate([low, high]) + CANVAS / 2).astype(int)
        colors[top:bottom, left:right], cover[top:bottom, left:right] = color, 1

    if random.random() < 0.6:
        fill(np.array([-4, 0]), np.array([4, 3.5 * LENS]), paint(random, daylight))
    if random.random() < 0.25:
        fill(-half - LENS / 2.5, half + LENS / 2.5, np.full(3, 0.02 * daylight))
    body = paint(random, daylight)
    fill(-half, half, body)
    centres = [(CANVAS // 2, int(CANVAS / 2 + place * pitch)) for place in (-1, 0, 1)]
    unlit = body.mean() * random.uniform(0.1, 0.7)
    for centre in centres:
        cv2.circle(colors, centre, int(LENS * 0.56), (body * random.uniform(0.2, 1)).tolist(), -1)
        cv2.circle(colors, centre, LENS // 2, (unlit * random.uniform(0.8, 1.2, 3)).tolist(), -1)
    strength = 10 ** random.uniform(-0.35, 0.9)
    lamp = lit_shape(centres[STATES.index(state)], random)[..., None] * lamp_light(state, random)
    return colors, cover, (lamp * strength).astype(np.float32), half


def paste(image: Image, x: int, y: int, lens_px: float, random: Generator) -> tuple[str, Box]:
    """Draws a signal about a point that is at least four lenses inside the image."""
    state = STATES[random.choice(3, p=(0.4, 0.35, 0.25))]
    daylight = min(1.0, (image[: len(image) // 2 : 8, ::8].mean() / 100) ** 1.5)
    *layers, half = draw(state, daylight, random)
    if random.random() < 0.3:
        layers, half = [np.swapaxes(layer, 0, 1) for layer in layers], half[::-1]
    reach = int(4 * lens_px)
    blur_px = random.uniform(0.4, 1.0)
    colors, cover, lamp = (
        cv2.resize(layer, (2 * reach, 2 * reach), interpolation=cv2.INTER_AREA) for layer in layers
    )
    lamp += random.uniform(0, 0.25) * cv2.GaussianBlur(lamp, None, lens_px * 0.4)
    window = image[y - reach : y + reach, x - reach : x + reach]
    behind = (window.astype(np.float32) / 255) ** GAMMA
    haze = np.percentile(behind, 5, axis=(0, 1)).clip(0, 0.1) * random.uniform(0.3, 1)
    cover = cv2.GaussianBlur(cover, None, blur_px)[..., None]
    light = behind * (1 - cover) + haze * cover + cv2.GaussianBlur(colors + lamp, None, blur_px)
    grain = random.normal(0, 2.5, cover.shape) * cover
    window[:] = (255 * light.clip(0, 1) ** (1 / GAMMA) + grain + 0.5).clip(0, 255)
    width, height = half * 2 * reach / CANVAS
    return state, (x - 0.5 - width, y - 0.5 - height, x - 0.5 + width, y - 0.5 + height)
