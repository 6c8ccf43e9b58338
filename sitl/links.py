"""Where simulated vehicles meet their station: UDP on this machine, and nowhere else."""

import ipaddress
from typing import NamedTuple
from urllib.parse import urlsplit


class Link(NamedTuple):
    host: str
    port: int
    station_listens: bool


def parse_link(url: str) -> Link:
    """From the station's MAVSDK URL. Raises `ValueError` for anything but loopback UDP."""
    try:
        parts = urlsplit(url)
        host = ipaddress.IPv4Address("127.0.0.1" if parts.hostname == "localhost" else parts.hostname)
        if parts.scheme in ("udpin", "udpout") and host.is_loopback and parts.port:
            return Link(str(host), parts.port, parts.scheme == "udpin")
    except ValueError:
        pass
    raise ValueError(f"simulated vehicles use only loopback UDP, such as udpin://127.0.0.1:14540, not {url}")
