"""XML as a tree of plain names. Exporters often use prefixes that they never declare."""

from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from planner.errors import InputError
from planner.inputs.text import decode
from planner.models.raw import damaged


def parse_xml(path: Path, data: bytes) -> Element:
    """Tags and attributes lose their prefixes."""
    builder, parser = TreeBuilder(), expat.ParserCreate()

    def start(tag: str, attributes: dict[str, str]) -> None:
        if attributes:
            attributes = {name.rpartition(":")[2]: value for name, value in attributes.items()}
        builder.start(tag.rpartition(":")[2], attributes)

    def refuse_entity(name: str, *_: object) -> None:
        problem = f"it declares the entity {name!r:.40}, which could stand for another file or endless text"
        raise InputError(path, f"line {parser.CurrentLineNumber}", problem, "Export it without a DOCTYPE.")

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, builder.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = builder.data, refuse_entity
    try:
        # Decoded first: an editor changes the encoding and leaves the declaration as it was.
        parser.Parse(decode(data).content.lstrip().rstrip("\0"), True)
    except expat.ExpatError as error:
        problem = f"it is truncated or not XML ({expat.ErrorString(error.code)})"
        raise damaged(path, problem, f"line {error.lineno}") from None
    return builder.close()
