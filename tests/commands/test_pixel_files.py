"""Images, video and clouds as other programs write them. test_conformance.c has the real files."""

import bz2
import gzip
import struct
import zlib

import cv2
import numpy as np
import pytest
import tifffile

import probe
from probe import SAMPLES, Refused

FILES = SAMPLES / "pixels"
RAMP = np.arange(90).reshape(5, 6, 3) * 2


def noise(shape, sample="u1", seed=0):
    return (
        np.random.default_rng(seed)
        .integers(0, 256 ** np.dtype(sample).itemsize, shape)
        .astype(sample)
    )


@pytest.fixture
def written(tmp_path):
    def write(content, name="file"):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return write


def png(width, height, bits, colors, lines):
    def chunk(kind, body):
        return (
            struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))
        )

    packed = zlib.compress(lines)
    header = struct.pack(">IIBBBBB", width, height, bits, colors, 0, 0, 0)
    chunks = [(b"IHDR", header), (b"IDAT", packed[:9]), (b"IDAT", packed[9:]), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks)


@pytest.mark.parametrize("bits", [8, 16])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("width", [1, 67])
def test_our_png_decoder_undoes_every_filter_as_libpng_does(written, bits, channels, width):
    lines = noise((60, 1 + width * channels * bits // 8))
    lines[:, 0] %= 5
    path = written(png(width, 60, bits, channels - 1, lines.tobytes()))
    expected = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
    assert np.array_equal(probe.image(path), expected[..., ::-1] if channels == 3 else expected)


@pytest.mark.parametrize("sample", ["u1", "u2", "i1", "i2", "i4", "u4", "f4", "f8"])
@pytest.mark.parametrize(
    "storage",
    [
        {"rowsperstrip": 7, "byteorder": ">"},
        {"tile": (16, 32), "compression": "zlib", "bigtiff": True},
        {"rowsperstrip": 8, "planarconfig": "separate"},
    ],
)
def test_tiff_samples_keep_their_values(tmp_path, sample, storage):
    pixels = noise((37, 45, 3), "i2").astype(sample)
    stored = pixels.transpose(2, 0, 1) if "planarconfig" in storage else pixels
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", **storage)
    assert np.array_equal(probe.image(tmp_path / "a.tif"), pixels.astype("f4"))


@pytest.mark.parametrize("colors", ["minisblack", "miniswhite"])
def test_a_tiff_is_turned_upright(tmp_path, colors):
    pixels = noise((4, 7))
    tifffile.imwrite(tmp_path / "a.tif", pixels, photometric=colors, extratags=[(274, "H", 1, 7)])
    found = probe.image(tmp_path / "a.tif")
    assert np.array_equal(found if found.ndim == 2 else 255 - found[..., 0], pixels[::-1, ::-1].T)


def test_a_photograph_is_turned_as_opencv_turns_it():
    expected = cv2.imread(str(FILES / "turned.jpg"))[..., ::-1]
    assert expected.shape == (6, 5, 3)
    assert np.array_equal(probe.image(FILES / "turned.jpg"), expected)


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress])
def test_fits_without_padding_and_in_several_streams(written, pack):
    whole = (FILES / "sky.fits").read_bytes()
    assert len(whole) % 2880
    assert np.array_equal(probe.image(written(pack(whole[:999]) + pack(whole[999:]))), RAMP[..., 0])


@pytest.mark.parametrize("path", sorted(FILES.iterdir()), ids=lambda path: path.name)
def test_a_file_cut_short_is_refused(written, path):
    readers = {".y4m": lambda path: list(probe.frames(path))}
    readers.update(dict.fromkeys([".pcd", ".ply", ".bin"], probe.cloud))
    read = readers.get(path.suffix, probe.image)
    read(path)
    with pytest.raises(Refused):
        read(written(path.read_bytes()[: -12 if path.suffix == ".jpg" else -7], path.name))


@pytest.mark.parametrize(
    "content, cause",
    [
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"\0\0\0\x20ftypisom", "yuv4mpegpipe"),
        (png(60000, 60000, 8, 0, b"\0" * 99), "over the limit"),
        (b"P5 70000 1 255\n" + bytes(70000), "over the limit"),
        (b"P5 9000 9000 255\n", "cut short"),
    ],
    ids=range(6),
)
def test_refusals_give_the_cause(written, content, cause):
    with pytest.raises(Refused, match=cause):
        probe.image(written(content))


def test_video_colours_are_opencvs(written):
    planes = noise((2, 9, 1100)) // 2 + 64
    stream = b"".join(b"FRAME\n" + frame.tobytes() for frame in planes)
    found = list(probe.frames(written(b"YUV4MPEG2 W1100 H6 F25:1 Ip C420mpeg2\n" + stream)))
    expected = [cv2.cvtColor(frame, cv2.COLOR_YUV2RGB_I420) for frame in planes]
    assert np.abs(np.array(found, int) - expected).max() <= 1


@pytest.mark.parametrize(
    "colors, chroma", [("420p10", 6), ("422p10", 9), ("444p10", 15), ("mono10", 0)]
)
def test_video_of_odd_size_and_ten_bits(written, colors, chroma):
    luma = noise((3, 5))
    samples = np.r_[luma.ravel().astype(int) * 4, [512] * 2 * chroma].astype("<u2")
    header = f"YUV4MPEG2 W5 H3 C{colors} XCOLORRANGE=FULL\nFRAME\n".encode()
    (frame,) = probe.frames(written(header + samples.tobytes()))
    assert (np.atleast_3d(frame) == luma[..., None]).all()


@pytest.mark.parametrize(
    "name", ["text.pcd", "binary.pcd", "packed.pcd", "text.ply", "big.ply", "scan.bin"]
)
def test_every_encoding_of_a_cloud(name):
    assert probe.cloud(FILES / name).tolist() == [[1, 2, 3, 4], [5, 6, 7, 8]]


def test_clouds_as_they_come(written):
    text = (FILES / "text.pcd").read_bytes()
    assert len(probe.cloud(written(b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"), "A.PCD"))) == 2
    assert probe.cloud(written(text.replace(b"1 2 3", b"nan nan nan"))).tolist() == [[5, 6, 7, 8]]
    nuscenes = np.arange(20, dtype="f4").reshape(4, 5)
    assert np.array_equal(probe.cloud(written(nuscenes.tobytes(), "a.pcd.bin")), nuscenes[:, :4])
    with pytest.raises(Refused, match="more points"):
        probe.cloud(written(text + b"9 9 9 9\n"))
    with pytest.raises(Refused, match="over the limit"):
        probe.cloud(written(text.replace(b"POINTS 2", b"POINTS 2000000000")))
