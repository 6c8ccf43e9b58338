"""An outline's height, from the properties that maps usually give it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from planner.inputs.quantities import LENGTH, QuantityError, split_quantity

STOREY = 3.5  # metres; on the high side, as is the roof
ROOF = 3.0
LOWEST_STOREY = 2.0  # a height that leaves less to each is a slip, or a placeholder

_BUILDING = r"(?:building|bldg|bld|render|roof|max|measured|total|est|rel|gebaeude|gebäude)?"
_HEIGHT = re.compile(
    rf"{_BUILDING}(?:height|heigh|hgt|ht|h|höhe|hoehe|hohe|hauteur|altura|altezza|hoogte)"
    r"(?:roof|max|agl)?(?:in)?(?P<unit>m|metres|meters|ft|feet)?"
)
_STOREYS = re.compile(
    r"(?:building|bldg|num|no|n|numberof|nb)?(?:levels|floors|stor(?:ey|ie|y)s|etages|geschosse|pisos)"
    r"(?:aboveground|ag)?|buildingl(?:ev?)?"  # a .dbf file cuts names short
)
_ROOF_PARTS = {"roofheight": 1.0, "rooflevels": STOREY}  # metres in each
_BLANK = ("", "null", "<null>", "none", "nan", "n/a", "na", "-", "unknown")


@dataclass(frozen=True)
class Height:
    """What the properties say. Zero stands for nothing."""

    metres: float = 0.0
    bare: float = 0.0  # a number with no unit
    storeys: float = 0.0
    roof: float = 0.0  # metres above the storeys
    unread: str = ""  # why a height that is there cannot be used

    @property
    def by_storeys(self) -> float:
        """Metres."""
        return self.storeys and self.storeys * STOREY + max(self.roof, ROOF)


def height_in(properties: Mapping[str, object]) -> Height:
    """The largest of each kind."""
    found, unread = {"metres": 0.0, "bare": 0.0, "storeys": 0.0, "roof": 0.0}, ""
    for name, written in properties.items():
        kind, factor = _meaning(name)
        if not kind or isinstance(written, bool) or str(written).strip().lower() in _BLANK:
            continue
        try:
            for value, unit in _readings(written):
                own_kind = "metres" if unit and kind == "bare" else kind
                found[own_kind] = max(found[own_kind], value * (unit or factor))
        except QuantityError as error:
            unread = unread or (f"its {name} {error.problem}" if kind in ("metres", "bare") else "")
    return Height(**found, unread=unread)


@lru_cache(maxsize=4096)
def _meaning(name: str) -> tuple[str, float]:
    word = re.sub(r"[\W_]+", "", name.lower())
    if name.strip().upper() in ("ROOF_HEIGHT", "ROOFHEIGHT", "ROOF HEIGHT"):
        return "bare", 1.0  # unlike `roof:height`, which is the roof's alone
    if word in _ROOF_PARTS:
        return "roof", _ROOF_PARTS[word]
    if height := _HEIGHT.fullmatch(word):
        return ("metres", LENGTH.units[height["unit"]]) if height["unit"] else ("bare", 1.0)
    return ("storeys" if _STOREYS.fullmatch(word) else ""), 1.0


def _readings(written: object) -> list[tuple[float, float | None]]:
    """Each number, with the metres in its unit. Maps write `12;15` or `12-15` for parts that differ."""
    if isinstance(written, int | float):
        return [(float(written), None)] * math.isfinite(written)
    parts = re.split(r";|(?<=\d) ?- ?(?=\d)(?![^']*\")", str(written).strip().lstrip("~"))
    readings = [split_quantity(part, LENGTH) for part in parts]
    return [(value, unit or readings[-1][1]) for value, unit in readings]
