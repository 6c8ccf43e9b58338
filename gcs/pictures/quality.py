"""Whether an image is fit to use, and its thumbnail."""

import io
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, JpegImagePlugin

from gcs.pictures.tags.jpeg import DamagedError
from planner.types import Bools

BLURRED, DARK, BRIGHT, BLANK = "blurred", "too dark", "too bright", "featureless"
SHARP = 0.2  # the least share of an edge's contrast that one pixel takes
SOFT = 0.3  # below this, a picture is also blurred if it is half as sharp as its camera's usual one
THUMBNAIL = 240  # pixels along the longer side
_JUDGED = 1200  # the least pixels along the longer side at which sharpness is judged
_MOST_PIXELS = 300_000_000
_SPAN = 4  # pixels to each side of an edge


@dataclass(frozen=True)
class Look:
    pixels: tuple[int, int]
    sharpness: float  # about 0.7 when crisp, and 0.13 when smeared
    fault: str  # "" if there is none
    thumbnail: bytes  # JPEG


def look_at(data: bytes, subject: Bools) -> Look:
    """`subject` is a coarse grid over the frame, true where the structure is: a white sky is no fault."""
    try:
        image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
        width, height = image.size
        if width * height > _MOST_PIXELS:
            raise DamagedError("its size is beyond belief")
        shrink = max(k for k in (1, 2, 4, 8) if k == 1 or max(width, height) >= k * _JUDGED)
        image.draft("YCbCr", (max(1, width // shrink), max(1, height // shrink)))
        image.decodermaxblock = len(data)  # in one call, so that threads do not queue for Python between
        image.load()
    except (OSError, SyntaxError) as error:
        raise DamagedError("its picture data cannot be decoded") from error
    grey = np.asarray(image.getchannel(0) if image.mode == "YCbCr" else image.convert("L"))
    image.thumbnail((THUMBNAIL, THUMBNAIL), Image.Resampling.BILINEAR, reducing_gap=1.5)
    small, thumbnail = image.convert("RGB"), io.BytesIO()
    small.info.clear()
    small.save(thumbnail, "JPEG", quality=60, optimize=True)
    sharpness, contrast = _edges(grey)
    fault = _exposure_fault(small, subject) or (BLANK if contrast < 8 else BLURRED * (sharpness < SHARP))
    return Look((width, height), round(sharpness, 3), fault, thumbnail.getvalue())


def _exposure_fault(image: Image.Image, subject: Bools) -> str:
    grey = np.asarray(image.convert("L"))
    if subject.mean() > 0.1:
        grey = grey[np.asarray(Image.fromarray(subject).resize(image.size))]
    tenth, third = np.percentile(grey, [90, 67]) if grey.size else (255, 0)
    return DARK if tenth < 40 else BRIGHT if third >= 247 else ""


def _edges(grey: NDArray[np.uint8]) -> tuple[float, float]:
    """How steep the strongest edges are, in the direction where they are least so; and their contrast.

    A ratio, so that a plain wall with one crisp joint counts as sharp as a hedge does.
    """
    height, width = grey.shape
    if min(height, width) <= 4 * _SPAN:
        return 1.0, 255.0

    def shifted(down: int, across: int) -> NDArray[np.int16]:
        rows = slice(_SPAN + down, height - _SPAN + down, 1 + height // 400)
        return grey[rows, _SPAN + across : width - _SPAN + across : 1 + width // 700].astype(np.int16)

    ways, found, middle = ((0, 1), (1, 1), (1, 0), (1, -1)), [], shifted(0, 0)
    spans = [abs(shifted(_SPAN * y, _SPAN * x) - shifted(-_SPAN * y, -_SPAN * x)) for y, x in ways]
    contrasts = [_strongest(span) for span in spans]
    amounts = [int((span * (span > 6)).sum(dtype=np.int32)) for span in spans]
    for index, way in enumerate(ways):
        # Along a wall's joints any picture looks smeared, so a direction needs edges of its own to count.
        if amounts[index] >= 0.2 * amounts[index - 2] and contrasts[index] >= 0.15 * max(contrasts):
            steps = abs(shifted(*way) - middle)
            fine = _strongest(steps)
            noise = min(4.0, 0.5 + 2 * float(np.median(steps[::4, ::4])), fine / 2)
            found.append((fine - noise) / max(contrasts[index] - noise, 1.0))
    return min(found, default=1.0), max(contrasts)


def _strongest(values: NDArray[np.int16]) -> float:
    """The mean of the largest thousandth."""
    counts = np.bincount(values.ravel())
    top = np.minimum(counts[::-1].cumsum(), max(20, values.size // 1000))
    return float(np.diff(top, prepend=0) @ np.arange(len(counts))[::-1] / top[-1])
