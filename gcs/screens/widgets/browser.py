"""Opening the report."""

import asyncio
import webbrowser
from pathlib import Path

from textual.screen import Screen

from gcs.report.files import REPORT
from gcs.report.phrases import printable


async def open_report(screen: Screen[None], folder: Path) -> None:
    report = (folder / REPORT).absolute()
    if not report.is_file():
        title = "There is no report yet"
    elif await asyncio.to_thread(webbrowser.open, report.as_uri()):
        title = "Opened in your browser"
    else:
        title = "No browser found; open this file"
    screen.notify(printable(str(report)), title=title, markup=False)
