"""The report in a real browser."""

import subprocess

import lxml.html
import pytest

from gcs.report.files import write_reports
from tests.support.chromium import BROWSER, FLAGS
from tests.support.recorded_flight import HOSTILE, hall, make_entries, make_hostile_plan

pytestmark = pytest.mark.skipif(not BROWSER, reason="needs Chromium on PATH, or named by COVEY_CHROMIUM")

# Opens the report in a frame, turns its view, and writes down what it saw.
DRIVER = """<!doctype html><iframe src="report.html" width="900" height="700"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document, canvas = page.querySelector("canvas");
  const picture = () => canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  const colours = new Set(new Uint32Array(picture().buffer)).size, before = canvas.toDataURL();
  canvas.dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
  setTimeout(() => {
    const turned = canvas.toDataURL() !== before;
    page.querySelectorAll("button, input, .at").forEach((control) => control.click());
    const fetched = frames[0].performance.getEntriesByType("resource").length;
    document.querySelector("pre").textContent = [colours > 20, turned, fetched, page.title].join("|");
    console.log("driver finished");
  }, 500);
};
</script>"""


def test_it_draws_and_turns_with_no_network_and_nothing_on_the_console(tmp_path):
    plan = make_hostile_plan(HOSTILE[0])
    write_reports(tmp_path, plan, hall(), {}, make_entries(plan, until=100))
    (tmp_path / "driver.html").write_text(DRIVER)
    flags = [
        *FLAGS, "--allow-file-access-from-files", "--enable-logging=stderr", "--virtual-time-budget=3000",
        f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom",
    ]  # fmt: skip
    command = [BROWSER, *flags, (tmp_path / "driver.html").as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True)
    # Chromium's built-in pages write to the same log.
    console = [
        line for line in done.stderr.splitlines() if ":CONSOLE" in line and "source: chrome" not in line
    ]
    assert len(console) == 1 and "driver finished" in console[0], console
    seen = lxml.html.fromstring(done.stdout).findtext(".//pre")
    assert seen == f"true|true|0|{plan.mission.structure.mesh.name} · Covey"
