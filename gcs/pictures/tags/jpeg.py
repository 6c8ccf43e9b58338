"""A JPEG file as its leading segments and the picture data after them."""

from typing import BinaryIO, NamedTuple

import numpy as np

START = b"\xff\xd8"
APP0, APP1, APP2, COMMENT, SCAN = 0xE0, 0xE1, 0xE2, 0xFE, 0xDA
EXIF, XMP, PREVIEWS = b"Exif\0\0", b"http://ns.adobe.com/xap/1.0/\0", b"MPF\0"
MOST_BYTES = 65_533  # in one segment
_BASELINE = (0xC0, 0xC1)
_MOST_SEGMENTS = 4096
_PIECE = 1 << 17  # bytes that stay in the processor's cache


class DamagedError(ValueError):
    """The file is not the whole image that its name promises."""


class Segment(NamedTuple):
    marker: int
    body: bytes

    def holds(self, marker: int, label: bytes) -> bool:
        return self.marker == marker and self.body.startswith(label)


def read_segments(file: BinaryIO) -> list[Segment]:
    """Leaves the file at the start of the picture data."""
    if file.read(2) != START:
        raise DamagedError("it is not a JPEG file")
    segments: list[Segment] = []
    while len(segments) < _MOST_SEGMENTS:
        head = file.read(4)
        if head.startswith(b"\xff\xff") and len(head) == 4:  # padding
            file.seek(-3, 1)
            continue
        size = int.from_bytes(head[2:]) - 2
        if len(head) < 4 or head[0] != 0xFF or size < 0:
            break
        if head[1] == SCAN:
            file.seek(-4, 1)
            return segments
        segments.append(Segment(head[1], file.read(size)))
    raise DamagedError("its header is cut short or garbled")


def labelled(segments: list[Segment], label: bytes) -> bytes | None:
    """What the first `EXIF` or `XMP` segment holds."""
    return next((s.body[len(label) :] for s in segments if s.holds(APP1, label)), None)


def header(segments: list[Segment], exif: bytes, xmp: bytes) -> bytes:
    """The start of a file with these tags in place of its own."""
    kept, previews = [], False
    for segment in segments:
        if not (segment.holds(APP1, EXIF) or segment.holds(APP1, XMP)):
            kept.append(segment)
        elif previews:  # they are found by their distance from their segment, which must not change
            kept.append(Segment(COMMENT, bytes(len(segment.body))))
        previews |= segment.holds(APP2, PREVIEWS)
    first = int(bool(kept) and kept[0].marker == APP0)
    kept[first:first] = [Segment(APP1, EXIF + exif), Segment(APP1, XMP + xmp)]
    return START + b"".join(bytes([0xFF, s.marker]) + (len(s.body) + 2).to_bytes(2) + s.body for s in kept)


def check_scan(segments: list[Segment], scan: memoryview) -> None:
    """Decoders paint over the bad sectors of a card without a word, so look for what they leave."""
    if not any(segment.marker in _BASELINE for segment in segments):
        return
    data = np.frombuffer(scan, np.uint8)[2:]
    starts = range(0, len(data), _PIECE)
    places = np.concatenate([at + np.flatnonzero(data[:-1][at : at + _PIECE] == 0xFF) for at in starts])
    codes = data[places + 1]
    markers = np.flatnonzero((codes != 0) & (codes != 0xFF) & (codes & 0xF8 != 0xD0))
    if len(markers) == 0:
        raise DamagedError("it is cut short")
    end = int(places[markers[0]])
    if codes[markers[0]] not in (0xD9, 0xC4, SCAN):
        raise DamagedError("its picture data is garbled")
    sectors = data[: end - end % 4096].reshape(-1, 4096)
    erased, zeroed = (sectors.min(axis=1, initial=255) == 0xFF).sum(), (~sectors.any(axis=1)).sum()
    if erased or 0 < zeroed < len(sectors) / 2:  # a picture of one colour can be all zeros
        raise DamagedError("part of its picture data is blank")
