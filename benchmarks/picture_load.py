"""Times `covey photos` on four cards of 20-megapixel images, or stops it and lets it carry on.

python benchmarks/picture_load.py make DIR --like PHOTO.jpg [--count 2000]     needs 2 x 10 MB an image
python benchmarks/picture_load.py time DIR
python benchmarks/picture_load.py stop DIR [--out FOLDER_ON_A_SMALL_DISK]
"""

import argparse
import hashlib
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.support.pictured_flight import exif_at, jpeg_bytes, read_table, write_flight

DRONES = ("alpha", "bravo", "charlie", "delta")


def make(root, like, count, quality):
    """Each image is the real photo, tiled. One is cut short, and one has lost some sectors."""
    tile, whole = Image.open(like), Image.new("RGB", (5472, 3648))
    for left in range(0, whole.width, tile.width):
        for top in range(0, whole.height, tile.height):
            whole.paste(tile, (left, top))
    body = jpeg_bytes(whole, quality=quality, subsampling="4:2:2")[2:]
    for index, exposure in enumerate(write_flight(root / "flight", DRONES, columns=count // 4, rows=4)):
        tags = exif_at(exposure.time + 999 * DRONES.index(exposure.drone)).tobytes()
        data = b"\xff\xd8\xff\xe1" + (len(tags) + 2).to_bytes(2) + tags + body
        data = {5: data[:3_000_000], 9: data[:2_000_000] + bytes(32_768) + data[2_032_768:]}.get(index, data)
        (root / exposure.drone).mkdir(exist_ok=True)
        (root / exposure.drone / f"DSC{exposure.number:05}.JPG").write_bytes(data)
    print(f"{count:,} images of {len(body) / 1e6:.1f} MB")


def start(root, out):
    cards = [f"--images={drone}={root / drone}" for drone in DRONES]
    command = [sys.executable, "-m", "gcs", "photos", str(out), *cards]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


def fresh(root, out):
    shutil.rmtree(out, ignore_errors=True)
    return shutil.copytree(root / "flight", out)


def timed(root):
    out = fresh(root, root / "out")
    os.sync()
    for path in root.glob("*/*.JPG"):  # read them from the disk, not from memory
        with path.open("rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    for run in ("first", "second"):
        began = time.monotonic()
        start(root, out).communicate()
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(
            f"{run} run: {time.monotonic() - began:.0f} s, {used.ru_maxrss / 1024:.0f} MB at most", end="; "
        )
        print(f"{used.ru_utime + used.ru_stime:.0f} s of CPU so far", flush=True)
    print(
        Counter(row["status"] for row in read_table(out)),
        (out / "report.html").stat().st_size >> 20,
        "MB report",
    )


def digests(folder, pattern):
    return {
        path.relative_to(folder): hashlib.sha256(path.read_bytes()).digest() for path in folder.glob(pattern)
    }


def stopped(root, small):
    originals = digests(root, "*/*.JPG")
    start(root, fresh(root, root / "whole")).communicate()
    wanted = digests(root / "whole", "images/*")
    for how in (signal.SIGINT, signal.SIGKILL, *([None] if small else [])):
        out = fresh(root, root / "out" if how else small / "out")
        process = start(root, out)
        while how and len(list(out.glob("images/*.jpg"))) < len(wanted) // 2 and process.poll() is None:
            time.sleep(0.02)
        if how:
            process.send_signal(how)
        last_words = process.communicate()[0].splitlines()[-1]
        if not how:
            out = fresh_move(out, root / "out")
        made = {path: path.stat().st_mtime_ns for path in out.glob("images/*.jpg")}
        whole = digests(out, "images/*.jpg").items() <= wanted.items()
        start(root, out).communicate()
        again = sum(path.stat().st_mtime_ns != before for path, before in made.items())
        same = digests(out, "images/*") == wanted and read_table(out) == read_table(root / "whole")
        print(f"{how.name if how else 'full disk'}: exit {process.returncode}, {last_words!r}")
        print(
            f"  {len(made)} copies, all whole: {whole}; {again} made again; ends as an unbroken run: {same}"
        )
    print("originals unchanged:", digests(root, "*/*.JPG") == originals)


def fresh_move(source, target):
    shutil.rmtree(target, ignore_errors=True)
    return shutil.move(source, target)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("step", choices=["make", "time", "stop"])
    parser.add_argument("root", type=Path, metavar="DIR")
    parser.add_argument("--like", type=Path, help="a real photo")
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--quality", type=int, default=89, help="of the JPEGs")
    parser.add_argument("--out", type=Path, help="a folder on a disk that the copies will fill")
    arguments = parser.parse_args()
    if arguments.step == "make":
        make(arguments.root, arguments.like, arguments.count, arguments.quality)
    elif arguments.step == "time":
        timed(arguments.root)
    else:
        stopped(arguments.root, arguments.out)
