"""Tags real JPEGs, and has exiftool read them back. Then spoils them, and counts what is flagged.

python benchmarks/picture_tags.py FOLDER... [--flags]
"""

import argparse
import io
import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
from PIL import Image, ImageFilter

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gcs.pictures.copies import tagged
from gcs.pictures.quality import look_at
from gcs.pictures.tags.geotag import Geotag
from gcs.pictures.tags.jpeg import DamagedError

REWRITTEN = ("GPS:", "XMP-Camera:", "XMP-exif:GPS", "XMP-drone-dji:", "System:", "File:ExifByteOrder")
PLACES = ("ThumbnailOffset", "MPImageStart", "PreviewImageStart", "OtherImageStart")  # within the whole file
SPOILS = {
    "as taken": lambda image: image,
    "out of focus, σ = 0.15 % of the width": lambda i: i.filter(ImageFilter.GaussianBlur(i.width * 0.0015)),
    "smeared by 0.5 % of the width": lambda i: i.filter(ImageFilter.BoxBlur((i.width / 400, 0))),
    "an eighth as bright": lambda image: image.point(lambda v: v // 8),
    "three times as bright": lambda image: image.point(lambda v: v * 3),
}


def exiftool(paths):
    command = ["exiftool", "-j", "-n", "-G1", "-a", "-u", "-b", "--Composite:all", *map(str, paths)]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def picture_data(data):
    """From the first scan of the main image to the end of the file."""
    at = 2
    while data[at + 1] != 0xDA:
        at += 2 + int.from_bytes(data[at + 2 : at + 4])
    return data[at:]


def reads_back(tags, wanted):
    if "GPS:GPSLatitude" not in tags:
        return False

    def signed(name, minus):
        return float(tags[f"GPS:{name}"]) * (-1 if tags[f"GPS:{name}Ref"] == minus else 1)

    place = signed("GPSLatitude", "S"), signed("GPSLongitude", "W")
    rest = [signed("GPSAltitude", 1), tags["GPS:GPSImgDirection"], tags["GPS:GPSHPositioningError"]]
    rest += [tags[f"XMP-Camera:{name}"] for name in ("Yaw", "Pitch", "Roll", "GPSXYAccuracy", "GPSZAccuracy")]
    figures = wanted.altitude, wanted.yaw, 0.02, wanted.yaw, wanted.pitch + 90, 0, 0.02, 0.04
    placed = np.allclose(place, (wanted.latitude, wanted.longitude), 0, 1e-8)
    return placed and np.allclose(np.array(rest, float), figures, 0, 0.006)


def judge_tags(paths, scratch, rng):
    tally, copies = Counter(), {}
    for index, path in enumerate(paths):
        tag = Geotag(
            *rng.uniform([-90, -180, -400, 0, -90], [90, 180, 5000, 359, 30]).tolist(), (0.02, 0.04), 2e9
        )
        try:
            data = b"".join(tagged(path.read_bytes(), tag))
        except DamagedError as error:
            print(f"  {path.name}: refused, since {error}")
            continue
        (scratch / f"{index}.jpg").write_bytes(data)
        copies[path] = scratch / f"{index}.jpg", tag
        tally.update(tagged=1, same_data=picture_data(data) == picture_data(path.read_bytes()))
    pairs = zip(exiftool(copies), exiftool(copy for copy, _ in copies.values()), strict=True)
    for (path, (_, tag)), (before, after) in zip(copies.items(), pairs, strict=True):
        changed = [
            name
            for name in sorted(before.keys() | {"ExifTool:Warning"})
            if before.get(name) != after.get(name)
            and not (name == "SourceFile" or name.startswith(REWRITTEN) or name.endswith(PLACES))
        ]
        if changed:
            print(f"  {path.name}: changed {', '.join(changed[:6])}. {after.get('ExifTool:Warning', '')}")
        tally.update(read_back=reads_back(after, tag), others_kept=not changed)
    return tally


def judge_flags(paths, rng):
    for name, spoil in SPOILS.items():
        faults = Counter()
        for path in paths:
            data = path.read_bytes()
            if name != "as taken":
                pixels, file = np.asarray(spoil(Image.open(path).convert("L"))), io.BytesIO()
                noisy = (pixels + rng.integers(-3, 4, pixels.shape, np.int16)).clip(0, 255)
                Image.fromarray(noisy.astype(np.uint8)).save(file, "JPEG", quality=92)
                data = file.getvalue()
            faults[look_at(data, np.ones((16, 16), bool)).fault or "good"] += 1
        print(f"  {name}: {dict(faults)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--flags", action="store_true", help="spoil a dozen from each folder instead")
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    for folder in arguments.folders:
        paths = sorted(path for path in folder.iterdir() if path.suffix.lower() in (".jpg", ".jpeg"))
        print(f"{folder.name}: {len(paths)} files")
        if arguments.flags:
            judge_flags(paths[:: max(1, len(paths) // 12)][:12], rng)
        else:
            with tempfile.TemporaryDirectory() as scratch:
                print(f"  {dict(judge_tags(paths, Path(scratch), rng))}")


if __name__ == "__main__":
    main()
