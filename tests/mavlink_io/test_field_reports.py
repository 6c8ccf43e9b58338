import re
from pathlib import Path

TESTS = Path(__file__).resolve().parents[1]


def test_every_report_names_tests_that_exist():
    page = (TESTS.parent / "docs/field-reports.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (\d+) \|(.*)", page, re.MULTILINE)
    assert [int(number) for number, _ in rows] == list(range(1, 22))
    for number, row in rows:
        named = re.findall(r"`(\S+\.py)::(\w+)`", row)
        assert named, f"report {number} has no test"
        for file, test in named:
            assert f"def {test}(" in (TESTS / file).read_text(encoding="utf-8"), f"report {number}: {test}"
