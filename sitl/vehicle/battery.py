"""A battery that lasts a fixed time in the air."""

FAILED_CHARGE = 0.3  # the most that a failing battery turns out to hold
FAILED_DRAIN = 1.5
KNEE = 0.1  # the charge below which the voltage collapses


class Battery:
    def __init__(self, endurance: float, charge: float = 1.0) -> None:
        self.charge = charge  # share left
        self.missing = 1 - charge  # when it was fitted; a gauge that counts current knows nothing of that
        self.sag = 0.0  # share by which the load lowers the voltage's reading
        self.drain = 1 / endurance  # share per second

    def use(self, seconds: float) -> None:
        self.charge = max(self.charge - self.drain * seconds, 0.0)

    def fail(self) -> None:
        self.charge = min(FAILED_CHARGE, 0.75 * self.charge)
        self.drain *= FAILED_DRAIN

    @property
    def by_voltage(self) -> float:
        return max(self.charge - self.sag, 0.0)

    @property
    def cell_volts(self) -> float:
        if self.by_voltage < KNEE:
            return 3.2 + 0.3 * self.by_voltage / KNEE
        return 3.5 + 0.7 * (self.by_voltage - KNEE) / (1 - KNEE)
