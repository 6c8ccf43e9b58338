import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter

from gcs.pictures.quality import BLANK, BLURRED, BRIGHT, DARK, look_at
from tests.support.pictured_flight import bricks, jpeg_bytes

ALL = np.ones((16, 16), bool)


def fault(image, subject=ALL):
    noisy = np.asarray(image) + np.random.default_rng(0).normal(0, 1, (image.height, image.width, 3))
    return look_at(jpeg_bytes(Image.fromarray(noisy.clip(0, 255).astype(np.uint8))), subject).fault


@pytest.mark.parametrize(
    ("spoil", "wanted"),
    [
        (lambda image: image, ""),
        (lambda image: image.filter(ImageFilter.GaussianBlur(0.7)), ""),
        (lambda image: image.filter(ImageFilter.GaussianBlur(3)), BLURRED),
        (lambda image: image.filter(ImageFilter.BoxBlur((5, 0))), BLURRED),
        (lambda image: image.filter(ImageFilter.BoxBlur((0, 5))), BLURRED),
        (lambda image: image.point(lambda v: v // 2), ""),
        (lambda image: image.point(lambda v: v // 8), DARK),
        (lambda image: image.point(lambda v: v * 3), BRIGHT),
        (lambda image: image.point(lambda v: 120), BLANK),
    ],
)
def test_faults(spoil, wanted):
    assert fault(spoil(bricks(0, (480, 320)))) == wanted


@pytest.mark.parametrize("slope", [0, 10, 40, 100, 300, 480])
def test_a_plain_wall_with_one_joint_is_sharp(slope):
    wall = Image.new("RGB", (1920, 1280), (170, 170, 165))
    ImageDraw.Draw(wall).line((0, 500, 1920, 500 + 4 * slope), (90, 90, 90), 40)
    assert fault(wall.reduce(4)) == ""


def test_a_white_sky_behind_the_structure_is_no_fault():
    image, mast = Image.new("RGB", (480, 320), "white"), np.zeros((16, 16), bool)
    image.paste(bricks(0, (120, 320)), (180, 0))
    mast[:, 6:10] = True
    assert (fault(image, mast), fault(image)) == ("", BRIGHT)
