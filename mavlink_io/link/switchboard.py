"""Sorts packets: from the ports to each drone's channel and MAVSDK, and from MAVSDK back."""

import threading
from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import pairwise

from mavlink_io.link.channel import Channel
from mavlink_io.link.dialect import Message, Parser, mavlink
from mavlink_io.link.ports import Peer, Port
from mavlink_io.link.sdk import Sdk
from mavlink_io.missions.items import Command
from mavlink_io.station import AUTOPILOT_COMPONENT, STATION_COMPONENT, STATION_SYSTEM

_TRANSFER = ("MISSION_COUNT", "MISSION_ITEM_INT", "MISSION_ACK")
_MOST_PEERS = 256
_PEER_MEMORY = 8  # heartbeats


class Switchboard:
    """A drone is known by its port and its system id, never by the order in which it was heard."""

    def __init__(self, channels: Sequence[Channel], speedup: float) -> None:
        self._channels = channels
        self._heard: dict[tuple[Port, int], Channel] = {}
        self._recent_peers = {channel: deque[Peer](maxlen=_PEER_MEMORY) for channel in channels}
        self._requested: dict[Channel, int] = {}  # in the upload under way
        self._last_item: dict[Channel, Message] = {}
        self._adopting = threading.Lock()
        self._outgoing = Parser()
        self.strangers: defaultdict[Port, set[int]] = defaultdict(set)  # autopilots that are no drone's
        self.sdk = Sdk(self._from_sdk, speedup)

    def listen(self, port: Port, stop: threading.Event) -> None:
        parsers: defaultdict[Peer, Parser] = defaultdict(Parser)
        while not stop.is_set():
            data, peer = port.receive()
            if len(parsers) > _MOST_PEERS:
                parsers.clear()
            for message in parsers[peer].parse(data) if data else ():
                try:
                    self._from_vehicle(message, port, peer)
                except Exception as error:  # one packet must not cost every drone on this port its link
                    if channel := self._heard.get((port, message.get_srcSystem())):
                        channel.note_unread(message.get_type(), error)

    def _from_vehicle(self, message: Message, port: Port, peer: Peer) -> None:
        kind, system_id = message.get_type(), message.get_srcSystem()
        from_autopilot = message.get_srcComponent() == AUTOPILOT_COMPONENT
        beat = kind == "HEARTBEAT" and from_autopilot and message.autopilot != mavlink.MAV_AUTOPILOT_INVALID
        if kind == "HEARTBEAT" and message.type == mavlink.MAV_TYPE_GCS:
            self._note_station(message, port)
            return
        channel = self._heard.get((port, system_id)) or (self._adopt(port, system_id) if beat else None)
        if channel is None:
            return
        if beat:
            self._follow(channel, peer)
        channel.receive(message)
        if (
            not from_autopilot
            or channel.conflict
            or getattr(message, "target_system", 0) not in (0, STATION_SYSTEM)
        ):
            return
        # MAVSDK gets only what its protocols need, and nothing left over from an earlier exchange.
        if kind in ("MISSION_REQUEST", "MISSION_REQUEST_INT") and message.mission_type == channel.transfer:
            self._answer_request(message, channel)
        elif (
            beat
            or kind == "PARAM_VALUE"
            or (
                kind == "COMMAND_ACK"
                and message.command not in (Command.MESSAGE_INTERVAL, Command.REQUEST_MESSAGE)
            )
            or (kind in _TRANSFER and message.mission_type == channel.transfer)
        ):
            self.sdk.feed(bytes(message.get_msgbuf()))

    def _note_station(self, heartbeat: Message, port: Port) -> None:
        """Vehicles pass other stations' heartbeats on, and a shared radio may echo Covey's own."""
        sender = heartbeat.get_srcSystem(), heartbeat.get_srcComponent()
        for channel in self._channels if sender != (STATION_SYSTEM, STATION_COMPONENT) else ():
            if channel.port is port:
                channel.other_stations[sender[0]] = channel.clock()

    def _answer_request(self, request: Message, channel: Channel) -> None:
        """MAVSDK gives up when an item is asked for six times, which PX4 does in 1.5 s: repeats end here."""
        if request.seq != self._requested.get(channel):
            self._requested[channel] = request.seq
            self.sdk.feed(_as_int_request(request))
        elif (item := self._last_item.get(channel)) and item.seq == request.seq:
            channel.send(item)

    def _adopt(self, port: Port, system_id: int) -> Channel | None:
        with self._adopting:
            waiting = [each for each in self._channels if each.port is port and each.system_id is None]
            named = [each for each in waiting if each.drone.system_id == system_id]
            channel = next(iter(named or [each for each in waiting if each.drone.system_id is None]), None)
            if channel is None:
                self.strangers[port].add(system_id)
                return None
            for other in self._channels:
                if other.system_id == system_id:
                    channel.namesake, other.namesake = other.drone.name, channel.drone.name
            channel.system_id = system_id
            self._heard[port, system_id] = channel
            return channel

    def _follow(self, channel: Channel, peer: Peer) -> None:
        """A radio may come back from a new address, but two addresses that take turns are two vehicles."""
        peers = self._recent_peers[channel]
        peers.append(peer)
        channel.peer, channel.has_twin = peer, sum(a != b for a, b in pairwise(peers)) > 1

    def _from_sdk(self, packet: bytes) -> None:
        for message in self._outgoing.parse(packet):
            target = getattr(message, "target_system", 0)
            channel = next((each for each in self._channels if each.system_id == target), None)
            if channel and not channel.conflict and _still_wanted(message, channel):
                if message.get_type() == "MISSION_COUNT":
                    self._requested.pop(channel, None)
                    self._last_item.pop(channel, None)
                elif message.get_type() == "MISSION_ITEM_INT":
                    self._last_item[channel] = message
                channel.send(message)


def _as_int_request(message: Message) -> bytes:
    """Both autopilots take MISSION_ITEM_INT in answer to the old request.

    MAVSDK would refuse it instead, and PX4 toggles between the two on each refusal: on a link slower than
    its retries, they never agree.
    """
    codec = mavlink.MAVLink(None, message.get_srcSystem(), message.get_srcComponent())
    fields = message.target_system, message.target_component, message.seq, message.mission_type
    return bytes(mavlink.MAVLink_mission_request_int_message(*fields).pack(codec))


def _still_wanted(message: Message, channel: Channel) -> bool:
    """MAVSDK goes on repeating a command that was given up, or that a pilot has overruled since."""
    if message.get_type() not in ("COMMAND_LONG", "COMMAND_INT"):
        return True
    sent, wanted = (message.command, message.param1, message.param2, message.param3), channel.command
    same = wanted is not None and not any(abs(a - b) > 1e-3 for a, b in zip(sent, wanted, strict=True))
    return same and channel.telemetry.mode != "manual" and not channel.telemetry.failsafe_begins
