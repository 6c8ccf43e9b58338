import errno
from functools import cache

import pytest

from gcs.record.entries import Captured, Cleared, Event, Overruled, Unplaced
from gcs.record.journal import JOURNAL, Journal, read_journal
from mavlink_io.reports import Fix
from planner.errors import InputError
from tests.support.histories import site_job
from tests.support.rough_world import rough_history
from tests.support.world import World


@cache
def flight():
    world = World(site_job("pair"), [(90, "link", "bravo")])
    world.run()
    return world.entries


def write(folder, entries):
    journal = Journal(folder)
    journal.append(entries)
    journal.close()


def test_a_whole_flight_reads_back(tmp_path):
    write(tmp_path, flight())
    assert read_journal(tmp_path) == flight()


def test_what_is_known_of_fixes_budgets_and_cameras_reads_back(tmp_path):
    world, _ = rough_history(7, "camera")
    world.run()
    budget = next(entry.budget for entry in world.entries if isinstance(entry, Cleared))
    entries = [*world.entries, Overruled(1.0, "alpha", budget), Unplaced(2.0, "alpha", 3, (1, 2, 3), 4, None)]
    write(tmp_path, entries)
    assert read_journal(tmp_path) == entries
    assert {type(entry) for entry in entries} >= {Fix, Captured}


def test_a_kill_at_any_byte_loses_only_the_line_being_written(tmp_path):
    entries = [Event(float(n), "info", "a line\nwith a break \u2028 in it") for n in range(2)]
    write(tmp_path, entries)
    whole = (tmp_path / JOURNAL).read_bytes()
    for length in range(0, len(whole), 7):
        (tmp_path / JOURNAL).write_bytes(whole[:length])
        kept = entries[: max(0, whole[:length].count(b"\n") - 1)]
        assert read_journal(tmp_path) == kept
        write(tmp_path, entries[:1])
        assert read_journal(tmp_path) == kept + entries[:1]


def test_what_a_full_disk_refused_is_written_once_there_is_room(tmp_path):
    class SmallDisk:
        def __init__(self, file):
            self.file, self.room = file, 300

        def write(self, data):
            if not self.room:
                raise OSError(errno.ENOSPC, "No space left on device")
            written = self.file.write(data[: self.room])
            self.room -= written
            return written

        def __getattr__(self, name):
            return getattr(self.file, name)

    journal = Journal(tmp_path)
    journal._file = disk = SmallDisk(journal._file)
    with pytest.raises(OSError, match="No space"):
        journal.append(flight()[:20])
    disk.room = 10**9
    journal.append(flight()[20:30])
    journal.close()
    assert read_journal(tmp_path) == flight()[:30]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "covey-journal", "version": 99}\n', "line 1.*Upgrade Covey"),
        ('{"format": "covey-journal", "version": 1}\n{"kind": "Event"}\n', "line 2.*not a journal entry"),
        ("[1, 2]\n", "line 1.*not a journal entry"),
    ],
)
def test_other_files_are_refused_with_the_line(tmp_path, text, message):
    (tmp_path / JOURNAL).write_text(text)
    with pytest.raises(InputError, match=message):
        read_journal(tmp_path)
