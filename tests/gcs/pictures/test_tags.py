"""Tags are read back by Pillow and, where it is installed, by exiftool."""

import io
import json
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import ExifTags, Image

from gcs.pictures.copies import tagged
from gcs.pictures.tags.exif import Exif
from gcs.pictures.tags.geotag import Geotag
from gcs.pictures.tags.jpeg import DamagedError
from tests.support.pictured_flight import bricks, exif_at, jpeg_bytes

TAG = Geotag(-33.999999999, -70.5, -12.25, 271.5, -30.0, (0.02, 0.04), 1_800_000_000.25)
CAMERA, DJI = "{http://pix4d.com/camera/1.0/}", "{http://www.dji.com/drone-dji/1.0/}"
PACKET = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    f'<rdf:Description xmlns:drone-dji="{DJI[1:-1]}" drone-dji:FlightYawDegree="+1" drone-dji:Kept="yes">'
    "<drone-dji:AbsoluteAltitude>9</drone-dji:AbsoluteAltitude></rdf:Description></rdf:RDF></x:xmpmeta>"
).encode()


def retagged(data):
    return b"".join(tagged(data, TAG))


def xmp_of(data):
    return ElementTree.fromstring(Image.open(io.BytesIO(data)).info["xmp"])[0][0].attrib


def assert_placed(data):
    gps = Image.open(io.BytesIO(data)).getexif().get_ifd(ExifTags.IFD.GPSInfo)
    assert (gps[1], gps[3], gps[5], gps[6], gps[17]) == ("S", "W", b"\1", 12.25, 271.5)
    assert np.array([gps[2], gps[4]], float) @ [1, 1 / 60, 1 / 3600] == pytest.approx([34, 70.5], abs=1e-8)


@pytest.mark.parametrize("order", ["<", ">"])
def test_tags_are_added_and_nothing_else_moves(order):
    tags, note = exif_at(7), b"maker's own" * 20
    tags.endian, tags.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.MakerNote] = order, note
    before = jpeg_bytes(bricks(0), exif=tags) + b"a trailer"
    after = retagged(retagged(before))
    assert_placed(after)
    assert after.index(note) == before.index(note)
    assert after.endswith(before[before.index(b"\xff\xdb") :])
    angles = [xmp_of(after)[CAMERA + name] for name in ("Yaw", "Pitch", "GPSZAccuracy")]
    assert angles == ["271.50", "60.00", "0.040"]


def test_a_full_segment_gives_up_its_thumbnail():
    thumbnail = b"".join(
        key.to_bytes(2, "little") + b"\4\0\1\0\0\0" + value.to_bytes(4, "little")
        for key, value in ((0x201, 56), (0x202, 65_400))
    )
    exif = b"Exif\0\0II*\0\x08\0\0\0\1\0\x12\1\3\0\1\0\0\0\1\0\0\0\x1a\0\0\0\2\0" + thumbnail + bytes(65_404)
    assert_placed(retagged(jpeg_bytes(bricks(0), exif=exif)))


def test_a_garbled_field_is_left_out():
    exif = b"Exif\0\0II*\0\x08\0\0\0\1\0" + b"\1\0\0\0\1\0\0\0bad!" + bytes(4)
    after = retagged(jpeg_bytes(bricks(0), exif=exif))
    assert_placed(after)
    assert after.count(b"bad!") == 1, "it stays in the old directory, and is not in the new"


def test_the_makers_own_pose_is_made_to_agree():
    tags = exif_at(0)
    tags[ExifTags.Base.Make] = "DJI"
    found = xmp_of(retagged(jpeg_bytes(bricks(0), exif=tags, xmp=PACKET)))
    names = ("Kept", "FlightYawDegree", "GimbalPitchDegree", "AbsoluteAltitude")
    assert [found[DJI + name] for name in names] == ["yes", "-88.50", "-30.00", "-12.250"]


@pytest.mark.parametrize("packet", [PACKET[:150], b'<!DOCTYPE a [<!ENTITY b "c">]>' + PACKET, b"<a/>"])
def test_garbled_xmp_is_replaced(packet):
    assert xmp_of(retagged(jpeg_bytes(bricks(0), xmp=packet)))[CAMERA + "Roll"] == "0.00"


def test_previews_after_the_picture_are_still_found():
    file = io.BytesIO()
    bricks(0).save(file, "MPO", save_all=True, append_images=[bricks(1, (64, 32))])
    image = Image.open(io.BytesIO(retagged(file.getvalue())))
    image.seek(1)
    assert np.asarray(image).shape == (32, 64, 3)


@pytest.mark.parametrize("harm", [bytes(8192), b"\xff" * 8192, b"\1\xff\x33", None])
def test_bad_sectors_are_noticed(harm):
    noise = np.random.default_rng(0).integers(0, 255, (300, 300), np.uint8)
    data = jpeg_bytes(Image.fromarray(noise))
    with pytest.raises(DamagedError):
        tagged(data[:9000] + (harm + data[9000:] if harm else b""), TAG)


def test_a_garbled_header_never_gives_a_traceback():
    rng, data, survived = np.random.default_rng(0), jpeg_bytes(bricks(0), exif=exif_at(0), xmp=PACKET), 0
    for _ in range(400):
        garbled = np.frombuffer(data, np.uint8).copy()
        garbled[rng.integers(0, 500, 3)] = rng.integers(0, 256, 3)
        Exif(garbled[30:].tobytes()).taken()
        try:
            survived += retagged(garbled.tobytes()).endswith(data[-1000:])
        except DamagedError:
            continue
    assert survived > 300


@pytest.mark.skipif(not shutil.which("exiftool"), reason="needs exiftool on PATH")
def test_exiftool_agrees(tmp_path):
    (tmp_path / "a.jpg").write_bytes(retagged(jpeg_bytes(bricks(0), exif=exif_at(0))))
    printed = subprocess.run(["exiftool", "-j", "-n", tmp_path / "a.jpg"], capture_output=True, check=True)
    (found,) = json.loads(printed.stdout)
    assert "Warning" not in found and found["GPSDateTime"] == "2027:01:15 08:00:00.25Z"
    names = ("GPSLatitude", "GPSLongitude", "GPSAltitude", "Yaw", "Pitch", "GPSXYAccuracy")
    assert [float(found[name]) for name in names] == pytest.approx([-34, -70.5, -12.25, 271.5, 60, 0.02])
