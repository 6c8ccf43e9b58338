"""IFC 4.3 went by many labels before it was final, and ifcopenshell knows only the last."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from planner.errors import InputError

_LABEL = re.compile(rb"FILE_SCHEMA\s*\(\s*\(\s*'([^']*)'", re.IGNORECASE)
_SHAPE = re.compile(rb"(#\d+)\s*=\s*IFCPRODUCTDEFINITIONSHAPE\b", re.IGNORECASE)
# All products start alike: an id, an owner, three texts, a placement and a shape.
_PRODUCT = re.compile(
    rb"=\s*(?P<kind>IFC\w+)\s*\((?P<start>(?:\s*(?:(?:'[^']*')+|[$*]|#\d+)\s*,){6}\s*(?P<shape>#\d+))"
    rb"(?:'[^']*'|[^';])*;",
    re.IGNORECASE,
)
_FINAL = "IFC4X3_ADD2"
_DRAFTS = re.compile(r"IFC4X[12]\w*|IFC4X3_(RC|DEV)\w*")


@contextmanager
def readable_copy(path: Path, data: bytes) -> Iterator[tuple[Path, tuple[str, ...]]]:
    """The file itself, or a copy under the final label; and notes on what that may lose."""
    import ifcopenshell

    found = _LABEL.search(data[:100_000])
    label = found[1].decode("latin-1").upper() if found else ""
    if not found or label in ifcopenshell.ifcopenshell_wrapper.schema_names():
        yield path, ()
        return
    family = _FINAL if label.startswith("IFC4X") else "IFC2X3" if label.startswith("IFC2X3") else "IFC4"
    if not re.match(r"IFC(4X[123]|2X3|4_|4$)", label):
        problem = f"its schema is {label:.40}, and Covey reads IFC 2x3, 4 and 4.3"
        raise InputError(path, "", problem, "Export it as one of those.")
    known = {each.name().upper() for each in ifcopenshell.schema_by_name(family).declarations()}
    data = _as_proxies(data[: found.start(1)] + family.encode() + data[found.end(1) :], known)
    used = {name.decode().upper() for name in set(re.findall(rb"=\s*(IFC\w+)\s*\(", data, re.IGNORECASE))}
    notes: tuple[str, ...] = ()
    if unknown := sorted(name for name in used - known if "STYLE" not in name):
        lost = f"{', '.join(unknown[:5])}{' and more' * (len(unknown) > 5)}"
        notes = (f"{path.name} is {label}, whose {lost} cannot be read. What they shape is NOT avoided.",)
    elif _DRAFTS.fullmatch(label):
        notes = (
            f"{path.name} is {label}, a draft, and is read as IFC 4.3. Look at the model in the report.",
        )
    with TemporaryDirectory() as folder:
        copy = Path(folder) / "model.ifc"
        copy.write_bytes(data)
        yield copy, notes


def _as_proxies(data: bytes, known: set[str]) -> bytes:
    """Products of a kind that the final schema dropped or renamed keep their place and shape."""
    shapes = set(_SHAPE.findall(data))

    def rewrite(product: re.Match[bytes]) -> bytes:
        if product["kind"].decode().upper() in known or product["shape"] not in shapes:
            return product[0]
        return b"=IFCBUILDINGELEMENTPROXY(" + product["start"] + b",$,$);"

    return _PRODUCT.sub(rewrite, data)
