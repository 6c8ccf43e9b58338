"""The blocking work of starting a mission from a model file. Its imports wait until it runs."""

from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from planner.domain.structure import Structure
from planner.models.suffixes import mission_name
from planner.starter.answers import Answers
from planner.types import Progress

if TYPE_CHECKING:
    from planner.models.formats import Contents
    from planner.starter.draft import Draft

DRONES = 2  # the review screen changes the fleet
_HEIGHT_TO_DRAW = 10.0  # metres, until the operator gives one


@dataclass(frozen=True)
class Start:
    model: Path
    contents: "Contents"
    answers: Answers
    draft: "Draft"
    structure: Structure  # in the site frame
    doubts: dict[str, str]  # why each of the answers is asked for, by its name


def start_from(model: Path, progress: Progress) -> Start:
    from planner.models.formats import read_contents

    progress("Reading the model")
    return _drafted(model, read_contents(model, progress), Answers(), None, progress)


def answered(start: Start, answers: Answers, progress: Progress) -> Start:
    """What has been asked stays on the form, so that it can be changed again."""
    return _drafted(start.model, start.contents, answers, start, progress)


def write_mission(start: Start, answers: Answers, progress: Progress) -> Path:
    """Beside the model, under a name that is free."""
    from planner.starter.draft import make_draft
    from planner.starter.mission_text import write_draft

    draft = make_draft(start.model, start.contents, answers, DRONES, progress, start.draft)
    first = start.model.with_name(mission_name(start.model))
    paths = (first.with_stem(f"{first.stem}-{number}") if number > 1 else first for number in count(1))
    path = next(path for path in paths if not path.exists())
    progress("Writing the mission")
    write_draft(draft, path)
    return path


def _drafted(
    model: Path, contents: "Contents", answers: Answers, before: Start | None, progress: Progress
) -> Start:
    from planner.models.raw import SettingError
    from planner.starter.draft import make_draft

    needed: dict[str, str] = {}
    drawn, asked = answers, before.doubts if before else {}
    while True:  # what the file lacks is filled in for now, so that there is a map to ask by
        try:
            draft = make_draft(model, contents, drawn, DRONES, progress, before.draft if before else None)
            break
        except SettingError as error:
            if error.key in needed:
                raise
            needed[error.key] = error.problem
            height = error.key == "height"
            drawn = replace(drawn, height=_HEIGHT_TO_DRAW) if height else replace(drawn, units=error.value)
    return Start(model, contents, answers, draft, draft.structure(), asked | draft.doubts | needed)
