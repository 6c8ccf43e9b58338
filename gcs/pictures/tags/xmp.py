"""XMP: attitude and accuracy, as Pix4D defines them and OpenDroneMap and Metashape read them."""

from contextlib import suppress
from xml.dom import minidom
from xml.parsers.expat import ExpatError

from gcs.pictures.tags.geotag import Geotag
from gcs.pictures.tags.jpeg import MOST_BYTES, XMP

_RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
_NAMESPACES = {
    "Camera": "http://pix4d.com/camera/1.0/",
    "exif": "http://ns.adobe.com/exif/1.0/",
    "drone-dji": "http://www.dji.com/drone-dji/1.0/",
}
_EMPTY = (
    f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{_RDF}">'
    '<rdf:Description rdf:about=""/></rdf:RDF></x:xmpmeta>'
).encode()
_BEGIN, _END = '<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n', '\n<?xpacket end="w"?>'


def with_pose(packet: bytes | None, tag: Geotag, make: str = "") -> bytes:
    """The packet with the pose in it, and all else kept. One that is garbled or too long is replaced."""
    if packet and b"<!DOCTYPE" not in packet:
        with suppress(ExpatError, LookupError, ValueError, RecursionError):
            merged = _merged(packet.rstrip(b"\0 \n"), tag, make)
            if len(XMP + merged) <= MOST_BYTES:
                return merged
    return _merged(_EMPTY, tag, make)


def _merged(packet: bytes, tag: Geotag, make: str) -> bytes:
    document = minidom.parseString(packet)
    descriptions = document.getElementsByTagNameNS(_RDF, "Description")
    values, makers = _values(tag), _dji_values(tag)
    for name, value in (values | makers).items():
        had = False
        for description in descriptions:
            if description.hasAttribute(name):
                description.removeAttribute(name)
                had = True
        for element in document.getElementsByTagName(name):
            assert element.parentNode is not None
            element.parentNode.removeChild(element)
            had = True
        # OpenDroneMap adds 90 degrees to any pitch of these makes, so they need the maker's own tag.
        wanted = name.endswith("PitchDegree") and make.lower() in ("dji", "hasselblad")
        if name in values or had or wanted:
            prefix = name.partition(":")[0]
            if not descriptions[0].hasAttribute(f"xmlns:{prefix}"):
                descriptions[0].setAttribute(f"xmlns:{prefix}", _NAMESPACES[prefix])
            descriptions[0].setAttribute(name, value)
    assert document.documentElement is not None
    return (_BEGIN + document.documentElement.toxml() + _END).encode()


def _values(tag: Geotag) -> dict[str, str]:
    def degrees(value: float, sides: str) -> str:
        whole, minutes = divmod(round(abs(value) * 60, 8), 60)
        return f"{whole:.0f},{minutes:.8f}{sides[value < 0]}"

    return {
        "exif:GPSLatitude": degrees(tag.latitude, "NS"),
        "exif:GPSLongitude": degrees(tag.longitude, "EW"),
        "exif:GPSAltitude": f"{round(abs(tag.altitude) * 1000)}/1000",
        "exif:GPSAltitudeRef": str(int(tag.altitude < 0)),
        "Camera:Yaw": f"{tag.yaw:.2f}",
        "Camera:Pitch": f"{tag.from_nadir:z.2f}",
        "Camera:Roll": "0.00",
        "Camera:GPSXYAccuracy": f"{tag.accuracy[0]:.3f}",
        "Camera:GPSZAccuracy": f"{tag.accuracy[1]:.3f}",
    }


def _dji_values(tag: Geotag) -> dict[str, str]:
    """Readers prefer these to all others, so where a file has them they must agree."""
    yaw, latitude, longitude = f"{(tag.yaw + 180) % 360 - 180:+.2f}", tag.latitude, tag.longitude
    values = {
        **dict.fromkeys(("Latitude", "GpsLatitude"), f"{latitude:+.9f}"),
        **dict.fromkeys(("Longitude", "GpsLongitude", "GpsLongtitude"), f"{longitude:+.9f}"),  # sic
        **dict.fromkeys(("FlightYawDegree", "GimbalYawDegree"), yaw),
        **dict.fromkeys(("RtkStdLat", "RtkStdLon"), f"{tag.accuracy[0]:.3f}"),
        "RtkStdHgt": f"{tag.accuracy[1]:.3f}",
        "AbsoluteAltitude": f"{tag.altitude:+.3f}",
        "GimbalPitchDegree": f"{tag.pitch:+.2f}",
        "GimbalRollDegree": "+0.00",
    }
    return {f"drone-dji:{name}": value for name, value in values.items()}
