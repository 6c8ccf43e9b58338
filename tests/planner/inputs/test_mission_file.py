import pickle

import pytest

from planner.domain.mission import Mission
from planner.errors import InputError
from planner.inputs.mission_file import load_mission, revise
from planner.limits import MAX_DRONES, MAX_MISSION_BYTES

CLEAN = """\
# Halle Süd
site: {latitude: 47.3977, longitude: 8.5456, altitude: 488}
structure:
  box: [10, 8, 6]
  units: m
inspection:
  distance: 6.5
  overlap: 0.3
fleet:
  - name: alpha
    autopilot: px4
    pad: [-8, -20, 0]
    endurance: 1200
  - {name: bravo, autopilot: ardupilot, pad: [8, -20, 0], endurance: 1500}
"""


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "job.yaml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_mission(path)

    return load


@pytest.fixture
def refusal(load):
    def refusal(content):
        with pytest.raises(InputError) as caught:
            load(content)
        assert caught.value.file.name == "job.yaml"
        return str(caught.value)

    return refusal


def test_values_and_defaults(load):
    mission = load(CLEAN)
    assert mission.inspection.stand_off == 6.5
    assert [drone.item_capacity for drone in mission.fleet] == [500, 650]
    assert mission.fleet[0].pad == (-8, -20, 0)
    assert mission.safety.ceiling == 120
    assert mission.robust


@pytest.mark.parametrize(
    "resaved",
    [
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\t\n\n"),
        CLEAN.replace("  ", "\u00a0\u00a0"),
        CLEAN.replace("6.5", "6,5"),
        CLEAN.replace("6.5", "'6.5'"),
        CLEAN.replace("-20", "\u221220"),
        CLEAN.replace("1200", "1.2e3"),
        CLEAN.replace("1200", "01200"),
        CLEAN.replace("distance", "Distance").replace("px4", "PX4").replace("units: m", "units: Metres"),
        f"```yaml\n{CLEAN}```\n",
        f"---\n{CLEAN}safety:\n---\n",
    ],
    ids=lambda _: "",
)
def test_a_resaved_file_gives_the_same_mission(load, resaved):
    assert load(resaved) == load(CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("overlap", "overlpa", ["line 8", "Did you mean `overlap`"]),
        ("    endurance", "    endurence", ["line 13", "Did you mean `endurance`"]),
        ("fleet", "feet", ["line 9", "Did you mean `fleet`"]),
        ("  overlap", "  clearance: 3\n  overlap", ["line 8", "belongs under `safety`"]),
        ("  overlap", "  distance: 3\n  overlap", ["line 8", "also on line 7"]),
        ("6.5", ".nan", ["line 7", "number"]),
        ("6.5", "nan", ["line 7", "finite"]),
        ("6.5", "6.5 s", ["line 7", "12 m or 40 ft"]),
        ("6.5", "2", ["line 7", "clearance of 2.5"]),
        ("0.3", "30", ["line 8", "0.3 means 30 %"]),
        ("1200", "1,200", ["line 13", "ambiguous", "1200 or 1.200"]),
        ("1200", "20:00", ["line 13", "25 min"]),
        ("1500", "1500,5", ["line 14", "comma", "ambiguous"]),
        ("[-8,", "[-8,5,", ["line 12", "decimals with a point"]),
        ("[-8, -20, 0]", "[-8, -20]", ["line 12", "too short"]),
        ("[8, -20, 0]", "[-5, -20, 9]", ["line 14", "3.00 m apart"]),
        ("    endurance: 1200\n", "", ["line 10", "alpha has no `endurance`"]),
        ("px4", "dji", ["line 11", "'px4' or 'ardupilot'"]),
        ("px4", "px4\n    link: 14540", ["line 12", "udpin://HOST:PORT"]),
        ("  overlap: 0.3\n", "", ["line 6", "points, max_face_area, overlap"]),
        ("  units: m", "  mesh: a.stl", ["line 4", "exclude each other"]),
        ("box: [10, 8, 6]", "mesh: job.yml", ["line 4", "Did you mean 'job.yaml'"]),
        ("  overlap", "\toverlap", ["line 8", "tabs"]),
        ("# Halle", "Halle", ["line 1", "title"]),
        ("[10, 8, 6]", "[10, 8, 6", ["not valid YAML", "from line 4"]),
        ("fleet:", "---\nfleet:", ["line 10", "second document"]),
        ("site:", "#", ["`site` is missing"]),
    ],
)
def test_a_mistake_gets_its_line_and_cure(refusal, old, new, expected):
    message = refusal(CLEAN.replace(old, new, 1))
    assert all(part in message for part in expected), message


@pytest.mark.parametrize(
    "name",
    ["=1+1", "<script>", "[bold]", "../up", "a/b", "a:b", "a*", "-x", "end.", "CON", "nul.x", "x" * 33, "",
     "Bravo", "bravo", "bravo-2", "BRAVO-b"],
)  # fmt: skip
def test_unsafe_or_confusable_names_are_refused(refusal, name):
    assert "(fleet.name)" in refusal(CLEAN.replace("alpha", f"'{name}'"))


@pytest.mark.parametrize("name", ["no", "007", "uav-1", "bravo2", "Möwe 2", "無人機"])
def test_ordinary_names_stay_as_written(load, name):
    assert load(CLEAN.replace("alpha", name)).fleet[0].name == name


def test_a_name_in_an_unknown_code_page_is_not_guessed(refusal):
    assert "Save the mission file as UTF-8" in refusal(CLEAN.replace("alpha", "Möwe").encode("cp1252"))


def test_drones_can_share_settings_through_an_anchor(load):
    text = (
        CLEAN.replace("- {name: bravo", "- &big {name: bravo") + "  - {<<: *big, name: c, pad: [0, 30, 0]}\n"
    )
    third = load(text).fleet[2]
    assert (third.name, third.endurance, third.pad) == ("c", 1500, (0, 30, 0))


def test_limits_are_refused(refusal):
    drone = "  - {{name: d{0}, autopilot: px4, pad: [{0}0, 50, 0], endurance: 9}}\n"
    assert f"may have {MAX_DRONES}" in refusal(CLEAN + "".join(map(drone.format, range(MAX_DRONES))))
    assert "larger than" in refusal(CLEAN + "#" * MAX_MISSION_BYTES)
    assert "nested" in refusal("site: " + "[" * 5000)
    assert "nested" in refusal("site: &loop [*loop]")
    doubling = "".join(f"k{i + 1}: &k{i + 1} [{f'*k{i}, ' * 9}]\n" for i in range(9))
    assert "aliases" in refusal("k0: &k0 x\n" + doubling)


@pytest.mark.parametrize("content", [b"", b"# nothing\n", b"- a\n", b"PK\x03\x04", bytes(range(256))])
def test_other_kinds_of_file_are_refused(refusal, content):
    assert "mission file" in refusal(content)


def test_paths_are_relative_to_the_file_and_may_use_backslashes(load, tmp_path):
    (tmp_path / "models").mkdir()
    (tmp_path / "models" / "hall.stl").touch()
    mission = load(CLEAN.replace("box: [10, 8, 6]", r"mesh: models\hall.stl"))
    assert mission.structure.mesh == (tmp_path / "models" / "hall.stl").resolve()


def test_later_errors_name_the_line_but_the_source_is_no_part_of_the_mission(load):
    mission = load(CLEAN)
    assert "job.yaml, line 12 (fleet.pad): bad. Move it." in str(
        mission.error("fleet.0.pad", "bad", "Move it.")
    )
    stored = Mission.model_validate_json(mission.model_dump_json())
    assert stored == mission == pickle.loads(pickle.dumps(mission))
    assert hash(stored) == hash(mission)
    assert stored.source.file is None
    assert "job.yaml" not in mission.model_dump_json()


def test_revise_merges_and_checks(load):
    mission = load(CLEAN)
    revised = revise(mission, {"inspection": {"overlap": 0.5}, "fleet": mission.fleet[:1]})
    assert (revised.inspection.overlap, revised.inspection.distance, len(revised.fleet)) == (0.5, 6.5, 1)
    with pytest.raises(InputError, match=r"at most 0\.95"):
        revise(mission, {"inspection": {"overlap": 1.5}})
