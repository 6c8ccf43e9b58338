"""`covey photos`, from cards on disk to the files handed over."""

import errno
import os
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import ExifTags, ImageFilter

from gcs.cli.main import main
from gcs.output.earlier_flight import set_aside
from gcs.pictures import check, copies
from gcs.pictures.card import read_cards
from gcs.pictures.folder_lock import alone_in
from gcs.record.album import read_album
from gcs.record.entries import Unplaced
from gcs.record.journal import Journal
from planner.inputs.mission_file import load_mission
from planner.inputs.points_file import read_points
from planner.plan_store import load_plan, save_plan
from planner.types import quiet
from tests.support.pictured_flight import bricks, exif_at, jpeg_bytes, read_table, write_card, write_flight


class Day:
    def __init__(self, root):
        self.root, self.out = root, root / "out"
        self.exposures = write_flight(self.out)
        self.files = {}

    def card(self, drone, **options):
        self.files |= write_card(self.root / drone, self.exposures, drone, **options)
        return f"{drone}={self.root / drone}"

    def run(self, *cards):
        return main(["photos", str(self.out), *(word for card in cards for word in ("--images", card))])

    def placed(self):
        return {
            int(row["viewpoint"]): Path(row["source"]) for row in read_table(self.out) if row["viewpoint"]
        }

    def row(self, path):
        return next(row for row in read_table(self.out) if row["source"] == str(path))


@pytest.fixture
def day(tmp_path, monkeypatch):
    monkeypatch.setattr(check, "CHECK_SAMPLES", 3000)
    return Day(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_clean_day(day):
    cards = day.card("alpha"), day.card("bravo")
    before = contents(day.root / "alpha")
    assert day.run(*cards) == 0
    assert day.placed() == day.files and contents(day.root / "alpha") == before
    assert {day.out / row["file"] for row in read_table(day.out)} == set((day.out / "images").glob("*.jpg"))
    assert len(list((day.out / "images").glob("*.jpg"))) == 30, "both cards hold the same names"
    assert not (day.out / "retakes.yaml").exists()
    again = load_mission(day.out / "revisit.yaml")
    assert len(read_points(again.inspection.points, again.site)) == 30


def test_missing_spoilt_and_damaged_images_are_taken_again(day, capsys):
    spoil = {2: lambda i: i.filter(ImageFilter.GaussianBlur(4)), 4: lambda i: i.point(lambda v: v // 9)}
    cards = day.card("alpha", spoil=spoil), day.card("bravo")
    day.files[7].unlink()
    day.files[9].write_bytes(day.files[9].read_bytes()[:-900])
    day.files[20].write_bytes(b"")
    assert day.run(*cards) == 1
    states = [(row["status"], row["reason"]) for row in (day.row(day.files[v]) for v in (2, 4, 9))]
    assert states == [
        ("flagged", "blurred"),
        ("flagged", "too dark"),
        ("damaged", "damaged: it is cut short"),
    ]
    found = read_album(day.out).check
    assert (found.missing, found.retakes) == ((7, 9, 20), (2, 4, 7, 9, 20))
    assert found.coverage < found.planned - 0.03 and found.holes
    mission = load_mission(day.out / "retakes.yaml")
    wanted = [x.position for x in day.exposures if x.viewpoint in found.retakes]
    assert abs(read_points(mission.inspection.points, mission.site)[:, :3] - wanted).max() < 0.5
    assert "5 photos to take again" in capsys.readouterr().out


def test_a_single_retake_is_placed_from_a_card_that_was_not_wiped(day):
    day.run(day.card("alpha"))
    again = day.root / "again"
    (retake,) = write_flight(again, ("alpha",), columns=1, rows=1, start=2000)
    plan = load_plan(again / "plan.json")
    mission = plan.mission.model_copy(
        update={"inspection": load_mission(day.out / "retakes.yaml").inspection}
    )
    save_plan(replace(plan, mission=mission), again / "plan.json")
    (image,) = write_card(day.root / "alpha", [retake], "alpha", name="DSC{:03}16.JPG").values()
    assert main(["photos", str(again), "--images", f"alpha={day.root / 'alpha'}"]) == 0
    placed, *others = read_table(again)
    assert placed["source"] == str(image) and read_album(again).earlier == "../out"
    assert [row["reason"] for row in others] == ["it belongs to the earlier visit"] * 15


@pytest.mark.parametrize(("fractions", "seconds"), [(("10", "80"), [0.1, 0.8]), (("60", "30"), [0, 0])])
def test_fractions_of_a_second_count_unless_the_names_deny_them(tmp_path, fractions, seconds):
    for number, fraction in enumerate(fractions):
        (tmp_path / f"IMG_{number:04}.JPG").write_bytes(jpeg_bytes(bricks(0), exif=exif_at(0, fraction)))
    assert [shot.stamp.seconds - 1e9 for shot in read_cards([tmp_path], quiet)] == pytest.approx(seconds)


def test_a_camera_that_was_upside_down_is_named(day, capsys):
    card, tags = day.card("alpha"), exif_at(day.exposures[0].time)
    tags[ExifTags.Base.Orientation] = 3
    day.files[0].write_bytes(jpeg_bytes(bricks(0), exif=tags))
    day.run(card)
    assert "Check the camera's mount on alpha" in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such lock")
def test_two_runs_at_once_cannot_undo_each_other(day, capsys):
    with alone_in(day.out):
        assert day.run(day.card("alpha")) == 2
    assert "other cards are being read into it" in capsys.readouterr().err


def test_a_sharp_picture_that_looks_elsewhere_leaves_a_hole(day):
    journal, yaw = day.out / "journal.jsonl", day.exposures[4].yaw
    journal.write_text(journal.read_text().replace(repr(yaw), repr((yaw + 180) % 360)))
    assert day.run(day.card("alpha"), day.card("bravo")) == 0
    assert read_album(day.out).check.retakes == (4,)


def test_exposures_that_proved_nothing_keep_their_images(day):
    first, later = day.exposures[0], day.exposures[14]
    repeat = replace(first, time=later.time + 5.5, number=15)
    astray = replace(first, time=later.time + 13, number=16, yaw=first.yaw + 40, viewpoint=99)
    journal = Journal(day.out)
    journal.append(Unplaced(x.time, x.drone, x.number, x.position, x.yaw, x.pitch) for x in (repeat, astray))
    journal.close()
    day.exposures += [repeat, astray]
    day.run(day.card("alpha"))
    rows = [day.row(day.files[viewpoint]) for viewpoint in (0, 99)]
    assert [(row["viewpoint"], row["reason"]) for row in rows] == [("0", ""), ("", "off the plan")]
    assert all((day.out / row["file"]).is_file() for row in rows)


def test_cards_can_be_read_one_at_a_time_and_wiped(day, capsys):
    assert day.run(day.card("alpha")) == 1
    assert "No card has been read for bravo" in capsys.readouterr().out
    shutil.rmtree(day.root / "alpha")
    assert day.run(day.card("bravo")) == 0
    assert day.placed() == day.files and len((day.out / "geo.txt").read_text().splitlines()) == 31


def test_swapped_cards_are_named(day, capsys):
    day.card("alpha"), day.card("bravo")
    assert day.run(f"alpha={day.root / 'bravo'}", f"bravo={day.root / 'alpha'}") == 1
    assert not day.placed() and "fits the flight of bravo better" in capsys.readouterr().out
    assert day.run(day.card("alpha"), day.card("bravo")) == 0 and len(read_table(day.out)) == 30


def test_raw_files_and_litter(day):
    cards = day.card("alpha"), day.card("bravo")
    folder = day.files[0].parent
    raws = {v: exif_at(day.exposures[v].time).tobytes()[6:] + bytes([v]) for v in (0, 1)}
    for viewpoint, data in raws.items():
        day.files[viewpoint].with_suffix(".ARW").write_bytes(data)
    day.files[1].unlink()
    shutil.copy(day.files[3], folder / "DSC00004 copy.JPG")
    (folder / "._DSC00001.JPG").write_bytes(b"\0\5\x16\7")
    (folder / "logo.jpg").write_bytes(jpeg_bytes(bricks(99)))
    assert day.run(*cards) == 0
    beside, alone = day.row(day.files[0]), day.row(day.files[1].with_suffix(".ARW"))
    assert (day.out / beside["raw"]).read_bytes() == raws[0]
    assert (alone["viewpoint"], alone["status"]) == ("1", "unchecked")
    assert "Camera:Yaw" in (day.out / alone["file"]).with_suffix(".xmp").read_text("utf-8")
    reasons = sorted(row["reason"] for row in read_table(day.out) if not row["viewpoint"])
    assert reasons == ["it has no time stamp", "it is a second copy of an image on the same card"]


@pytest.mark.parametrize("mishap", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_stopped_run_carries_on(day, monkeypatch, capsys, mishap):
    cards, written, write = (day.card("alpha"), day.card("bravo")), [], copies.write_whole

    def failing(path, *parts):
        if len(written) >= 12:
            raise mishap
        written.append(path)
        write(path, *parts)

    monkeypatch.setattr(copies, "write_whole", failing)
    assert day.run(*cards) == (2 if isinstance(mishap, OSError) else 1)
    assert "carries on" in "".join(capsys.readouterr())
    written.clear()
    monkeypatch.setattr(
        copies, "write_whole", lambda path, *parts: (written.append(path), write(path, *parts))
    )
    assert day.run(*cards) == 0
    assert 17 <= len(written) <= 22 and day.placed() == day.files and not (day.out / "earlier").exists()


def test_a_copy_that_is_replaced_is_kept(day):
    day.run(day.card("alpha"))
    old = (day.out / day.row(day.files[5])["file"]).read_bytes()
    day.run(day.card("alpha", spoil={5: lambda image: image.rotate(180)}))
    assert [path.read_bytes() for path in (day.out / "earlier").rglob("*.jpg")] == [old]
    assert len(day.placed()) == 15


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no such names")
def test_hostile_names_make_plain_ones(day):
    assert day.run(day.card("alpha", name="=cmd|' \n\udcff<b>{:04}.jpg"), day.card("bravo")) == 0
    assert read_table(day.out)[0]["file"] == "images/alpha-0001-_cmd_b_0001.jpg"
    assert {len(line.split()) for line in (day.out / "geo.txt").read_text().splitlines()[1:]} == {9}


def test_the_next_flight_moves_the_pictures_with_the_last(day):
    day.run(day.card("alpha"))
    set_aside(day.out)
    assert read_album(day.out) is None
    assert all(
        (day.out / "flight-1" / picture.file).exists()
        for picture in read_album(day.out / "flight-1").pictures
    )


@pytest.mark.parametrize(
    ("card", "complaint"),
    [
        ("zulu=.", "no drone called 'zulu'. It had alpha, bravo"),
        ("alpha=nowhere", "nowhere: cannot be read"),
        ("alpha=out", "holds no JPEG or RAW"),
        ("alpha=out/images", "where the tagged copies go"),
        (None, "--images alpha=FOLDER --images bravo=FOLDER"),
    ],
)
def test_bad_requests(day, capsys, monkeypatch, card, complaint):
    monkeypatch.chdir(day.root)
    before = contents(day.out)
    assert day.run(*filter(None, [card])) == 2
    assert complaint in capsys.readouterr().err and contents(day.out) == before
