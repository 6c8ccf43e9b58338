"""YAML as plain dicts, lists and strings, with the line of every key.

Values stay text until the mission's types say what they are. YAML's own guesses would
turn 010 into 8, 25:00 into 1500 and a drone called `no` into false.
"""

import re
from pathlib import Path
from typing import Any

import yaml

from planner.domain.source import Source
from planner.errors import InputError
from planner.limits import MAX_MISSION_NESTING, MAX_MISSION_VALUES

_NULL = "tag:yaml.org,2002:null"
_INVISIBLE = str.maketrans(dict.fromkeys("\u00a0\u2007\u202f\u3000\u2028\u2029\x85", " ") | {"\u200b": ""})


def parse_yaml(text: str, path: Path) -> tuple[Any, Source]:
    """Keys come back in lower case."""
    text = _without_harmless_tabs(text.translate(_INVISIBLE), path)
    try:
        _check_nesting(text, path)
        documents = [node for node in yaml.compose_all(text, yaml.SafeLoader) if node.tag != _NULL]
    except yaml.YAMLError as error:
        raise _syntax_error(error, text, path) from None
    if len(documents) > 1:
        place = f"line {documents[1].start_mark.line + 1}"
        raise InputError(path, place, "a second document starts here", "Remove the `---` above it.")
    builder = _Builder(path)
    return builder.build(documents[0], "") if documents else None, Source(path, builder.lines)


def _without_harmless_tabs(text: str, path: Path) -> str:
    lines = text.split("\n")
    indents = {
        number: line[: len(line) - len(line.lstrip())]
        for number, line in enumerate(lines, 1)
        if line.strip() and not line.lstrip().startswith("#")
    }
    tabbed = [number for number, indent in indents.items() if "\t" in indent]
    if tabbed and any(" " in indent for indent in indents.values()):
        problem = "tabs and spaces are both used to indent, so the nesting is ambiguous"
        raise InputError(path, f"line {tabbed[0]}", problem, "Indent with spaces only.")
    return "\n".join(re.sub(r"^(\t*)-\t", r"\1- ", line).replace("\t", "  ") for line in lines)


def _check_nesting(text: str, path: Path) -> None:
    """Ahead of composing, which recurses."""
    depth = 0
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_MISSION_NESTING and event.start_mark:
            raise _too_deep(path, event.start_mark.line + 1)


def _too_deep(path: Path, line: int) -> InputError:
    problem = f"values are nested more than {MAX_MISSION_NESTING} deep"
    return InputError(path, f"line {line}", problem, "Check the brackets and aliases.")


def _syntax_error(error: yaml.YAMLError, text: str, path: Path) -> InputError:
    if isinstance(error, yaml.reader.ReaderError):
        place = f"line {text.count(chr(10), 0, error.position) + 1}"
        return InputError(path, place, "it holds a control character", "Retype that line.")
    assert isinstance(error, yaml.MarkedYAMLError) and error.problem_mark
    number, line = next(
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not line.lstrip().startswith(("#", "---", "%"))
    )
    if not re.search(r":( |$)|^\s*[{-]", line):
        problem = f"{line.strip()[:40]!r} is not of the form `key: value`"
        return InputError(path, f"line {number}", problem, "If it is a title, put # in front of it.")
    begun = f", {error.context} from line {error.context_mark.line + 1}" if error.context_mark else ""
    cure = "Check the indentation, the brackets, the quotes and the space after each colon."
    if "escape" in f"{error.problem}":
        cure = "Write paths with / or without double quotes."
    place = f"line {error.problem_mark.line + 1}"
    return InputError(path, place, f"this is not valid YAML ({error.problem}{begun})", cure)


class _Builder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.lines: dict[str, int] = {}
        self.values = 0

    def build(self, node: yaml.Node, key: str, depth: int = 0) -> Any:
        self.values += 1
        if self.values > MAX_MISSION_VALUES:
            problem = f"with its aliases written out, it holds more than {MAX_MISSION_VALUES:,} values"
            raise self._error(node, problem, "Remove the aliases that repeat other aliases.")
        if depth > MAX_MISSION_NESTING:
            raise _too_deep(self.path, node.start_mark.line + 1)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key, depth)
        if isinstance(node, yaml.SequenceNode):
            self.lines |= {
                f"{key}.{index}": item.start_mark.line + 1 for index, item in enumerate(node.value)
            }
            return [self.build(item, f"{key}.{index}", depth + 1) for index, item in enumerate(node.value)]
        return None if node.tag == _NULL else node.value.strip()

    def _mapping(self, node: yaml.MappingNode, parent: str, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key_node, value_node in sorted(node.value, key=lambda pair: pair[0].value != "<<"):
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(key_node, "a key must be a plain word", "Check the brackets.")
            name = key_node.value.strip().lower()
            if name == "<<":
                merged = self._merge(value_node, parent, depth) | merged
                continue
            key = f"{parent}.{name}" if parent else name
            if name[:1].isdigit() and node.flow_style:
                problem = f"the comma before {name!r} is ambiguous: inside braces it ends the value"
                raise self._error(key_node, problem, "Write 2.5 for 2,5 and 1500 for 1,500.")
            if name in own:
                raise self._error(key_node, f"`{name}` is also on line {self.lines[key]}", "Keep one.")
            self.lines[key] = key_node.start_mark.line + 1
            own[name] = self.build(value_node, key, depth + 1)
        return merged | own

    def _merge(self, node: yaml.Node, key: str, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        for part in node.value if isinstance(node, yaml.SequenceNode) else [node]:
            if not isinstance(part, yaml.MappingNode):
                raise self._error(part, "`<<` can only merge a section", "Give it an alias such as *name.")
            merged = self.build(part, key, depth + 1) | merged
        return merged

    def _error(self, node: yaml.Node, problem: str, cure: str) -> InputError:
        return InputError(self.path, f"line {node.start_mark.line + 1}", problem, cure)
