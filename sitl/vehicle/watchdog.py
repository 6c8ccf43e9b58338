"""Whether the station has gone silent, judged fairly when the clock runs faster than its heartbeat."""

from sitl.vehicle.port import Port

GRACE_WALL = 3.5  # wall seconds: a station beats once a second, and a radio may lose two beats running
STEADY_BEATS = 20  # this many in a row, each within two simulated seconds, show a station on our clock


class Watchdog:
    """An injected cut is timed exactly. Else a station on wall time gets some grace."""

    def __init__(self, port: Port) -> None:
        self._port = port
        self._heard: float | None = None  # a station never heard cannot be lost
        self._trusted_until = 0.0
        self._steady_beats = 0
        self._cut = False
        self._lost = False

    def hear(self) -> None:
        steady = self._heard is not None and self._port.now - self._heard < 2
        self._steady_beats = self._steady_beats + 1 if steady else 0
        self._heard, self._lost = self._port.now, False
        self._trust()

    def set_cut(self, cut: bool) -> None:
        if cut and not self._cut and self._port.now < self._trusted_until and not self._lost:
            self.hear()
        elif self._cut and not cut and self._heard is not None:
            self._trust()
        self._cut = cut

    def lost(self, timeout: float) -> bool:
        now = self._port.now
        if self._heard is not None and now - self._heard > timeout:
            self._lost = self._lost or self._cut or now > self._trusted_until
        return self._lost

    def _trust(self) -> None:
        grace = 0 if self._steady_beats >= STEADY_BEATS else self._port.patience(0, GRACE_WALL)
        self._trusted_until = self._port.now + grace
