"""leo-streaks on drawn skies, whose noise has a deviation of 10."""

import bz2
import gzip
import json

import cv2
import numpy as np
import pytest
from astropy.io import fits
from astropy.wcs import WCS

from harness import DATA, needs_data, run

WIDTH, HEIGHT, SIGMA_PX = 400, 320, 1.1
Y, X = np.mgrid[:HEIGHT, :WIDTH]


def line(x1, y1, x2, y2, sigma=SIGMA_PX):
    """A trail of height 1, and each pixel's distance along it."""
    length = np.hypot(x2 - x1, y2 - y1)
    along = ((X - x1) * (x2 - x1) + (Y - y1) * (y2 - y1)) / length
    aside = ((Y - y1) * (x2 - x1) - (X - x1) * (y2 - y1)) / length
    beyond = np.maximum(-along, along - length)
    return np.exp(-0.5 * (aside / sigma) ** 2) * (0.5 - beyond / 2).clip(0, 1), along


def trail(*ends, **options):
    return line(*ends, **options)[0]


def sky(seed=0):
    stars, places = np.zeros((HEIGHT, WIDTH)), np.random.default_rng(1)
    stars[places.integers(HEIGHT, size=60), places.integers(WIDTH, size=60)] = 10 ** places.uniform(
        2.5, 4, 60
    )
    noise = np.random.default_rng(seed).normal(0, 10, stars.shape)
    return 1000 + 0.3 * X + cv2.GaussianBlur(stars, None, SIGMA_PX) + noise


def write_fits(path, pixels, **cards):
    cards = dict(SIMPLE="T", BITPIX=-32, NAXIS=2, NAXIS1=WIDTH, NAXIS2=HEIGHT, **cards)
    header = "".join(f"{key:8}= {value:>20}".ljust(80) for key, value in cards.items()) + "END"
    data = pixels.astype(">f4").tobytes()
    path.write_bytes(header.ljust(2880).encode() + data + bytes(-len(data) % 2880))
    return path


def detect(tmp_path, pixels, *options, **cards):
    path = write_fits(tmp_path / "sky.fits", pixels, **cards)
    return run("leo-streaks", *options, path).records[0]["labels"]


def ends_of(label):
    vertices = label["poly2d"][0]["vertices"]
    return np.ravel(sorted([vertices[0], vertices[-1]]))


@pytest.mark.parametrize("method", ["matched", "thesis"])
def test_a_bright_trail_is_measured(tmp_path, method):
    light = 200 * trail(60, 50, 300, 200)
    [label] = detect(tmp_path, sky() + light, "--method", method)
    assert label["category"] == "satellite"
    assert ends_of(label) == pytest.approx([60, 50, 300, 200], abs=2 if method == "matched" else 5)
    assert label["attributes"]["width"] == pytest.approx(2.355 * SIGMA_PX, rel=0.1)
    assert label["attributes"]["flux"] == pytest.approx(light.sum(), rel=0.06)
    assert label["attributes"]["snr"] == pytest.approx(np.linalg.norm(light) / 10, rel=0.3)


@pytest.mark.parametrize("degrees", [0, 17, 45, 80, 112, 160])
def test_a_trail_under_the_noise_is_found_at_any_angle(tmp_path, degrees):
    half = 100 * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    light = trail(*((200, 160) - half), *((200, 160) + half))
    light *= 12 * 10 / np.linalg.norm(light)
    assert light.max() < 7
    [label] = detect(tmp_path, sky(degrees) + light)
    assert ends_of(label).reshape(2, 2).mean(0) == pytest.approx([200, 160], abs=40)


def test_a_dashed_trail_with_a_hole_is_one_detection(tmp_path):
    light, along = line(30, 280, 370, 60)
    pixels = sky() + 150 * light * (along % 45 < 25)
    pixels[:, 190:215] = np.nan
    [label] = detect(tmp_path, pixels)
    assert ends_of(label)[[0, 2]] == pytest.approx([30, 355], abs=6)


@pytest.mark.parametrize("spacing, dash, bend", [(11, 0, 0), (35, 0, 0), (24, 6, 0), (20, 0, 15)])
def test_a_strobe_s_dots_are_one_plane(tmp_path, spacing, dash, bend):
    light = np.zeros((HEIGHT, WIDTH))
    places = np.arange(40, 351, spacing)
    for x in np.delete(places, 4):
        for on in range(dash + 1):
            y = 290 - 0.7 * (x + on) + bend * ((x - 195) / 155) ** 2
            light += 300 / (1 + dash / 2) * np.exp(-((X - x - on) ** 2 + (Y - y) ** 2) / 2.4)
    [label] = detect(tmp_path, sky() + light)
    assert label["category"] == "plane"
    assert ends_of(label)[[0, 2]] == pytest.approx([40, places[-1]], abs=6)
    assert label["attributes"]["flux"] == pytest.approx(light.sum(), rel=0.2)


def test_crossing_trails_are_two(tmp_path):
    labels = detect(tmp_path, sky() + 100 * (trail(50, 50, 350, 250) + trail(60, 270, 330, 40)))
    found = np.ravel(sorted(ends_of(label).tolist() for label in labels))
    assert found == pytest.approx([50, 50, 350, 250, 60, 270, 330, 40], abs=4)


def test_a_wide_trail_across_the_frame_is_found(tmp_path):
    [label] = detect(tmp_path, sky() + 40 * trail(-20, 40, 420, 290, sigma=6))
    assert label["attributes"]["width"] == pytest.approx(14, rel=0.15)


def test_other_lines_are_not_trails(tmp_path):
    pixels = sky()
    pixels[:, 50] += 60  # a bad column
    pixels[250:256] = 0  # a chip gap
    pixels[np.arange(30, 60), np.arange(100, 130)] += 900  # a cosmic ray
    pixels += 20000 * np.exp(-((X - 200) ** 2 + (Y - 100) ** 2) / 30)
    pixels[60:140, 199:202] = 21000  # bleed
    pixels += 80 / (1 + np.exp((370 - X - 0.3 * Y) / 1.5))  # a cloud's edge
    caption = cv2.putText(np.zeros((HEIGHT, WIDTH)), "CAM 1 23:11:07", (70, 300), 0, 0.6, 900, 2)
    assert detect(tmp_path, pixels + caption) == []
    reasons = {label["attributes"]["reason"] for label in detect(tmp_path, pixels, "--rejected")}
    assert {"sharp", "spike"} <= reasons


def test_trailed_stars_are_passed_over(tmp_path):
    random = np.random.default_rng(2)
    stars = np.zeros((HEIGHT, WIDTH))
    stars[random.integers(HEIGHT, size=40), random.integers(WIDTH, size=40)] = 600
    stars = cv2.GaussianBlur(cv2.filter2D(stars, -1, np.eye(15)), None, SIGMA_PX)
    pixels = random.normal(1000, 10, stars.shape) + stars + 100 * trail(40, 250, 350, 90)
    [label] = detect(tmp_path, pixels)
    assert label["attributes"]["length"] > 300


def test_the_kinds_are_told_by_their_light_curves(tmp_path):
    meteor, along = line(50, 60, 200, 90)
    plane, step = line(50, 250, 200, 200)
    light = 400 * meteor * (along / 150) ** 2 + plane * (100 + 400 * (step % 7 < 2))
    labels = sorted(detect(tmp_path, sky() + light), key=lambda label: ends_of(label)[1])
    assert [label["category"] for label in labels] == ["meteor", "plane"]


def test_sky_coordinates_follow_the_header(tmp_path):
    cards = dict(CTYPE1="'RA---TAN'", CTYPE2="'DEC--TAN'", CRVAL1=150, CRVAL2=60)
    cards.update(CRPIX1=101, CRPIX2=51, CDELT1=-0.0001, CDELT2=0.0001)
    [label] = detect(tmp_path, sky() + 200 * trail(60, 50, 300, 200), **cards)
    x, y = label["poly2d"][0]["vertices"][0]
    assert label["attributes"]["ra1"] == pytest.approx(150 - (x - 100) * 0.0002, abs=4e-5)
    assert label["attributes"]["dec1"] == pytest.approx(60 + (y - 50) * 0.0001, abs=2e-5)


@pytest.mark.parametrize("suffix, packer", [(".gz", gzip), (".bz2", bz2)])
def test_a_packed_file_with_a_distorted_lens_agrees_with_astropy(tmp_path, suffix, packer):
    cards = dict(CTYPE1="'RA---TAN-SIP'", CTYPE2="'DEC--TAN-SIP'", CRVAL1=359.9, CRVAL2=-30)
    cards.update(CRPIX1=200, CRPIX2=160, CD1_1=-0.001, CD1_2=0.0002, CD2_1=0.0002, CD2_2=0.001)
    cards.update(A_ORDER=2, B_ORDER=2, A_2_0=0.0004, B_1_1=0.0003)
    plain = write_fits(tmp_path / "sky.fits", sky() + 200 * trail(60, 50, 300, 200), **cards)
    packed = tmp_path / f"sky.fits{suffix}"
    packed.write_bytes(packer.compress(plain.read_bytes()))
    [label] = run("leo-streaks", packed).records[0]["labels"]
    vertices = label["poly2d"][0]["vertices"]
    expected = WCS(fits.getheader(plain)).all_pix2world([vertices[0], vertices[-1]], 0)
    found = [label["attributes"][key] for key in ("ra1", "dec1", "ra2", "dec2")]
    assert found == pytest.approx(expected.ravel(), abs=1e-4)


def write_passage(folder, fixture=0):
    for k in range(3):
        light = 200 * trail(30 + 120 * k, 40 + 40 * k, 120 + 120 * k, 70 + 40 * k)
        write_fits(folder / f"{k}.fits", sky(k) + light + fixture)


def test_a_satellite_keeps_its_id_and_points_along_its_course(tmp_path):
    write_passage(tmp_path)
    labels = [r["labels"][0] for r in run("leo-streaks", "--sequence", tmp_path).records]
    assert len({label["id"] for label in labels}) == 1
    assert [label["attributes"]["age"] for label in labels] == [0, 1, 2]
    assert labels[2]["poly2d"][0]["vertices"][-1] == pytest.approx([360, 150], abs=3)


def test_age_counts_the_frames_in_which_a_satellite_is_unseen(tmp_path):
    write_passage(tmp_path)
    write_fits(tmp_path / "1.fits", sky(1))
    records = run("leo-streaks", "--sequence", tmp_path).records
    assert [label["attributes"]["age"] for r in records for label in r["labels"]] == [0, 2]


@pytest.mark.parametrize("method", ["matched", "thesis"])
def test_the_moving_average_removes_what_stands_still(tmp_path, method):
    write_passage(tmp_path, fixture=200 * trail(50, 290, 250, 230))
    options = ("--sequence", "--method", method, "--background", "average")
    assert [len(r["labels"]) for r in run("leo-streaks", *options, tmp_path).records] == [2, 1, 1]


def test_a_grown_tree_follows_the_labels(tmp_path):
    frames = []
    for k in range(4):
        long, short = [[40, 40 + 9 * k], [340, 100]], [[60, 280], [120 + 5 * k, 240]]
        light = trail(*np.ravel(long)) + trail(*np.ravel(short))
        write_fits(tmp_path / f"{k}.fits", sky(k) + 150 * light)
        labels = [
            {"category": name, "poly2d": [{"vertices": ends, "types": "LL", "closed": False}]}
            for name, ends in (("plane", long), ("meteor", short))
        ]
        frames.append({"name": f"{k}.fits", "labels": labels})
    truth, model = tmp_path / "labels.json", tmp_path / "tree.json"
    truth.write_text(json.dumps(frames))
    run("leo-streaks", "--train", model, "--labels", truth, tmp_path)
    pixels = sky(9) + 150 * (trail(50, 250, 340, 180) + trail(100, 50, 160, 90))
    labels = detect(tmp_path, pixels, "--model", model)
    assert [label["category"] for label in labels] == ["plane", "meteor"]
    refusal = run("leo-streaks", "--method", "thesis", "--model", model, tmp_path, status=1)
    assert "tree.json: not a model for leo-streaks --method thesis" in refusal.stderr


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 3e38])
def test_a_frame_of_one_value_is_empty(tmp_path, value):
    assert detect(tmp_path, np.full((HEIGHT, WIDTH), value)) == []


@needs_data
def test_a_real_trail():
    [label] = run("leo-streaks", DATA / "streaks/telescope/long.fits").records[0]["labels"]
    assert ends_of(label) == pytest.approx([20, 338, 341, 309], abs=5)
