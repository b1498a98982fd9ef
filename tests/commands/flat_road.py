"""Pictures of a flat, painted road through an ideal fisheye lens, quicker to set up than synth."""

import json

import cv2
import numpy as np

WIDTH, HEIGHT, FOCAL = 640, 480, 170
ASPHALT, WHITE, YELLOW = (105, 105, 108), (205, 205, 200), (190, 160, 60)
RIGHT_MIRROR = {"x": 2, "y": -1, "z": 1, "roll": 0, "pitch": 50, "yaw": -90}
FRONT = {"x": 3.5, "y": 0, "z": 0.7, "roll": 0, "pitch": 20, "yaw": 0}
GRAIN = np.random.default_rng(1).normal(1, 0.06, (512, 512)).astype(np.float32)


def turn(axis, degrees):
    return cv2.Rodrigues(np.eye(3)[axis] * np.radians(degrees))[0]


class Camera:
    def __init__(self, mount):
        self.mount = mount
        u, v = np.meshgrid(np.arange(WIDTH) - WIDTH / 2 + 0.5, np.arange(HEIGHT) - HEIGHT / 2 + 0.5)
        angle = np.hypot(u, v) / FOCAL
        aside = np.sin(angle) / np.hypot(u, v)
        rays = np.stack([np.cos(angle), -u * aside, -v * aside], -1)
        rays = rays @ (turn(2, mount["yaw"]) @ turn(1, mount["pitch"]) @ turn(0, mount["roll"])).T
        reach = mount["z"] / np.maximum(-rays[..., 2], 0.01)
        self.x, self.y = mount["x"] + reach * rays[..., 0], mount["y"] + reach * rays[..., 1]

    def stripe(self, y, width=0.14, heading=0):
        middle = y + np.tan(np.radians(heading)) * (self.x - self.mount["x"])
        return abs(self.y - middle) < width / 2

    def picture(self, *paints, travelled=0, road=ASPHALT):
        """Each paint is a mask and a colour."""
        image = np.full((HEIGHT, WIDTH, 3), road, np.float32)
        for mask, color in paints:
            image[mask] = color
        grain = GRAIN[
            ((self.x + travelled) * 50).astype(int) % 512, (self.y * 50).astype(int) % 512
        ]
        return cv2.GaussianBlur(image * grain[..., None], (3, 3), 0.6).clip(0, 255).astype(np.uint8)

    def save(self, folder, *pictures):
        """Returns the arguments that read them."""
        (folder / "frames").mkdir(parents=True)
        for index, picture in enumerate(pictures):
            cv2.imwrite(str(folder / f"frames/{index}.ppm"), picture[..., ::-1])
        lens = {"model": "fisheye", "width": WIDTH, "height": HEIGHT, "fx": FOCAL, "fy": FOCAL}
        lens.update(cx=WIDTH / 2 - 0.5, cy=HEIGHT / 2 - 0.5, distortion=[0, 0, 0, 0])
        calibration = {"schema": 1, "camera": lens, "mount": self.mount}
        (folder / "lens.json").write_text(json.dumps(calibration))
        return "--calib", folder / "lens.json", folder / "frames"
