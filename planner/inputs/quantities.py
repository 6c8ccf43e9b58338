"""Numbers as people type them: with a unit, as a percentage, or in degrees, minutes and seconds."""

import math
import re
from dataclasses import dataclass

from planner.inputs.text import could_be_thousands, plain_digits


class QuantityError(ValueError):
    """The text has no reading, or more than one."""

    def __init__(self, problem: str, cure: str) -> None:
        super().__init__(problem)
        self.problem, self.cure = problem, cure


@dataclass(frozen=True)
class Measure:
    example: str
    units: dict[str, float]  # how many of the key's own unit are in each


def _spelt(*units: tuple[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in units for name in names.split()}


_METRES = _spelt(
    ("m metre metres meter meters", 1),
    ("mm millimetres millimeters", 0.001),
    ("cm centimetres centimeters", 0.01),
    ("dm", 0.1),
    ("km kilometres kilometers", 1000),
    ('in inch inches "', 0.0254),
    ("ft foot feet '", 0.3048),
    ("yd yard yards", 0.9144),
    ("mi mile miles", 1609.344),
)
LENGTH = Measure("12 m or 40 ft", _METRES)
MILLIMETRES = Measure(
    "3 mm or 0.3 cm",
    {name + per: 1000 * factor for name, factor in _METRES.items() for per in ("", "/px", "/pixel")},
)
AREA = Measure("20 m2 or 200 ft2", _spelt(("m2 m^2 sqm", 1), ("ft2 ft^2 sqft", 0.3048**2)))
SPEED = Measure(
    "4 m/s, 15 km/h, 9 mph or 8 kn",
    _spelt(
        ("m/s mps", 1),
        ("km/h kmh kph", 1 / 3.6),
        ("mph", 0.44704),
        ("kn kt kts knot knots", 1852 / 3600),
        ("ft/s fps", 0.3048),
        ("ft/min fpm", 0.3048 / 60),
    ),
)
TIME = Measure(
    "90 s or 25 min",
    _spelt(
        ("s sec secs second seconds", 1),
        ("ms", 0.001),
        ("min mins minute minutes", 60),
        ("h hour hours", 3600),
    ),
)
ANGLE = Measure("45 or 45°", _spelt(("° deg degree degrees", 1), ("rad", 180 / math.pi)))
SHARE = Measure("0.3 or 30%", _spelt(("% percent", 0.01)))

_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)"
_MARKS = str.maketrans({"º": "°", "˚": "°"} | dict.fromkeys("′’‘´`", "'") | dict.fromkeys("″”“", '"'))
_SEXAGESIMAL = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[+-])?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?(?:°|DEG|D|:) ?| )(?P<minutes>{_NUMBER})"
    rf"(?:(?: ?(?:'|M|:) ?| )(?P<seconds>{_NUMBER}) ?\"?| ?['M]?)| ?(?:°|DEG|DEGREES)?) ?(?P<after>[NSEW])?"
)


def quantity(written: str, measure: Measure) -> float:
    """In the measure's own unit, which a bare number is taken to have."""
    value, unit = split_quantity(written, measure)
    return float(f"{value * (unit or 1):.12g}")  # so that 30% is 0.3 exactly


def split_quantity(written: str, measure: Measure) -> tuple[float, float | None]:
    """The number, and the size of its unit: None if it has none."""
    text, cure = _plain(written).lower(), f"Write it like {measure.example}."
    if measure is LENGTH and (both := re.fullmatch(rf"(\d+) ?(?:'|ft) ?-?({_NUMBER}) ?(?:\"|in)", text)):
        return int(both[1]) + _decimal(both[2]) / 12, _METRES["ft"]
    if measure is TIME and (share := re.fullmatch(r"1 ?/ ?([1-9]\d{0,5}) ?s?", text)):
        return 1 / int(share[1]), 1.0
    found = re.fullmatch(rf"([+-]?{_NUMBER}(?:e[+-]?\d\d?)?) ?(.*?)\.?", text)
    if found is None or (found[2] and found[2].replace(" ", "") not in measure.units):
        raise QuantityError(f"{written!r:.60} does not fit here", cure)
    if "," in found[1] and could_be_thousands(found[1]):
        readings = (f"{found[1].replace(',', mark)} {found[2]}".strip() for mark in ("", "."))
        raise QuantityError(f"{written!r} is ambiguous", f"Write {' or '.join(readings)}.")
    return _decimal(found[1]), measure.units.get(found[2].replace(" ", ""))


def coordinate(written: str, axis: str) -> float:
    """Degrees of `axis`, latitude or longitude, from such as 47°23'51.7"N, N 47 23.862 or 8.5456 E."""
    ahead, behind = "NS" if axis == "latitude" else "EW"
    cure = f"Write it like 47.39770 or 47°23'51.7\"{ahead}."
    # In 47d23m51s, the s is seconds and not south.
    found = _SEXAGESIMAL.fullmatch(re.sub(r"(\d ?m ?[\d.,]+ ?)s", r'\1"', _plain(written)).upper())
    if found is None:
        garbled = " If its degree sign came out wrong, save the file as UTF-8." * (not written.isascii())
        raise QuantityError(f"{written!r:.60} is not a {axis}", cure + garbled)
    side, parts = (
        found["before"] or found["after"],
        [p for p in found.group("degrees", "minutes", "seconds") if p],
    )
    if side and side not in (ahead, behind):
        raise QuantityError(f"{written!r:.60} is not a {axis}", "Check that the two are not swapped.")
    if sum(map(bool, found.group("before", "sign", "after"))) > 1:
        raise QuantityError(f"{written!r:.60} gives its side twice", "Keep the sign or the letter.")
    if not all(part.isdigit() for part in parts[:-1]) or any(_decimal(part) >= 60 for part in parts[1:]):
        problem = f"in {written!r:.60}, minutes and seconds must be under 60, and only the last have decimals"
        raise QuantityError(problem, cure)
    size = sum(_decimal(part) / 60**place for place, part in enumerate(parts))
    return -size if side == behind or found["sign"] == "-" else size


def _plain(written: str) -> str:
    return " ".join(plain_digits(written.translate(_MARKS)).replace("''", '"').split())


def _decimal(number: str) -> float:
    return float(number.replace(",", "."))
