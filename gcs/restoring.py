"""Puts back on each vehicle what Covey changed."""

from concurrent.futures import ThreadPoolExecutor

from gcs.report.phrases import count
from mavlink_io.errors import LinkError
from mavlink_io.fleet_link import FleetLink
from mavlink_io.preflight.parameters import SETUPS
from mavlink_io.restore_record import RestoreRecord
from planner.domain.mission import Mission

_CONNECT_SECONDS = 10


def restore_vehicles(link: FleetLink, mission: Mission, record: RestoreRecord) -> list[str]:
    """One line for each drone. Whatever could not be put back stays in the record."""
    autopilots = {drone.name: drone.autopilot for drone in mission.fleet if drone.link}

    def restore(drone: str) -> str:
        if drone not in autopilots:
            return f"{drone} is not restored: the mission has no such drone with a `link`."
        try:
            link.vehicle(drone).wait_connected(_CONNECT_SECONDS)
            with link.vehicle(drone).session() as session:
                original = record.put_back(session)
        except LinkError as error:
            return f"{drone} is not restored: {str(error).rstrip('.')}."
        if original is None:
            return f"{drone} is not restored: this is another vehicle than the one that Covey changed."
        reboot = not original.parameters.keys().isdisjoint(SETUPS[autopilots[drone]].after_reboot)
        what = f"{count(len(original.parameters), 'parameter')}, its fence and its mission"
        return f"{drone} is as it was: {what}." + " Switch it off and on before it flies." * reboot

    drones = list(dict.fromkeys(original.drone for original in record.originals))
    with ThreadPoolExecutor(max(len(drones), 1)) as pool:
        return list(pool.map(restore, drones))
