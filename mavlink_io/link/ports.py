"""Sockets and serial ports, by MAVSDK's URLs.

Covey opens them itself because MAVSDK binds a UDP port twice without complaint, stops sending to a
peer after 10 s of silence, and merges two vehicles that share a system id.
"""

import contextlib
import socket
import time
from collections.abc import Callable
from typing import Protocol
from urllib.parse import urlsplit

import serial

from mavlink_io.errors import LinkError

Peer = tuple[str, int] | None
"""Who sent a datagram to a listening port; None on a port with only one other end."""

_POLL = 0.1  # seconds that a read waits, so that its thread can be stopped
_CHUNK = 65_535
_BUFFER = 1 << 22  # bytes; a photo's report must outlast a busy moment
_DEFAULT_BAUD = 57_600


class Port(Protocol):
    """Reading and writing never fail: a broken link is silence, and heals when it can."""

    has_one_end: bool  # so it can be written to before anything was heard

    def receive(self) -> tuple[bytes, Peer]: ...
    def send(self, data: bytes, peer: Peer) -> None: ...
    def close(self) -> None: ...


class _Stream(Protocol):
    def read(self) -> bytes: ...
    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


def open_port(url: str) -> Port:
    scheme, _, rest = url.partition("://")
    try:
        if scheme == "serial":
            device, _, baud = rest.rpartition(":") if ":" in rest else (rest, "", _DEFAULT_BAUD)
            return _Reopening(lambda: _Serial(device, int(baud)), _Serial(device, int(baud)))
        parts = urlsplit(url)
        if not parts.hostname or not parts.port:
            raise ValueError("it needs a host and a port")
        address = parts.hostname, parts.port
        if scheme in ("udpin", "udpout"):
            return _Udp(address, listen=scheme == "udpin")
        if scheme == "tcpout":
            return _Reopening(lambda: _Tcp(socket.create_connection(address, timeout=1)))
        if scheme == "tcpin":
            server = socket.create_server(address)
            server.settimeout(_POLL)
            return _Reopening(lambda: _Tcp(server.accept()[0]), on_close=server.close)
        raise ValueError("it must start with udpin, udpout, tcpin, tcpout or serial")
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise LinkError(
            f"Cannot open {url}: {reason}. Check the drone's `link`, and close other programs that use it."
        ) from error


class _Udp:
    def __init__(self, address: tuple[str, int], listen: bool) -> None:
        family = socket.AF_INET6 if ":" in address[0] else socket.AF_INET
        self._socket = socket.socket(family, socket.SOCK_DGRAM)
        self.has_one_end = not listen
        try:
            (self._socket.bind if listen else self._socket.connect)(address)
        except OSError:
            self._socket.close()
            raise
        self._socket.settimeout(_POLL)
        with contextlib.suppress(OSError):
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER)

    def receive(self) -> tuple[bytes, Peer]:
        try:
            data, sender = self._socket.recvfrom(_CHUNK)
        except OSError:  # a timeout, or an earlier datagram that bounced
            return b"", None
        return data, None if self.has_one_end else sender[:2]

    def send(self, data: bytes, peer: Peer) -> None:
        with contextlib.suppress(OSError):
            if peer:
                self._socket.sendto(data, peer)
            elif self.has_one_end:
                self._socket.send(data)

    def close(self) -> None:
        self._socket.close()


class _Tcp:
    def __init__(self, connection: socket.socket) -> None:
        self._socket = connection
        connection.settimeout(_POLL)
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self) -> bytes:
        try:
            data = self._socket.recv(_CHUNK)
        except TimeoutError:
            return b""
        if not data:
            raise ConnectionResetError
        return data

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class _Serial:
    def __init__(self, device: str, baud: int) -> None:
        self._serial = serial.Serial(device, baud, timeout=_POLL, write_timeout=1, exclusive=True)

    def read(self) -> bytes:
        return bytes(self._serial.read(self._serial.in_waiting or 1))

    def write(self, data: bytes) -> None:
        self._serial.write(data)

    def close(self) -> None:
        self._serial.close()


class _Reopening:
    """A stream that is opened again after a dropped connection or a pulled cable."""

    has_one_end = True

    def __init__(
        self,
        opener: Callable[[], _Stream],
        stream: _Stream | None = None,
        on_close: Callable[[], None] = lambda: None,
    ) -> None:
        self._opener, self._stream, self._on_close = opener, stream, on_close

    def receive(self) -> tuple[bytes, Peer]:
        try:
            self._stream = self._stream or self._opener()
            return self._stream.read(), None
        except OSError:
            self._drop()
            time.sleep(_POLL)
            return b"", None

    def send(self, data: bytes, peer: Peer) -> None:
        if stream := self._stream:
            with contextlib.suppress(OSError):
                stream.write(data)

    def close(self) -> None:
        self._drop()
        self._on_close()

    def _drop(self) -> None:
        stream, self._stream = self._stream, None
        if stream:
            with contextlib.suppress(OSError):
                stream.close()
