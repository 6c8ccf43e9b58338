"""The mission protocol: uploads and downloads of missions, fences and rally points."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from sitl.vehicle.items import Item, RefusedError, item_from
from sitl.vehicle.port import Message, Port, mav

# Wall seconds. A sped-up vehicle that asked again any sooner would repeat requests that are being answered;
# but over a radio, which loses many, a long wait would cost minutes of simulated hovering.
RETRY_WALL, RADIO_RETRY_WALL = 0.5, 0.1
GIVE_UP_WALL = 3.0  # wall seconds: longer than MAVSDK's own retries


class Store(ABC):
    """One list of items on board."""

    capacity: int
    items: list[Item]
    current: int = -1

    @abstractmethod
    def admit(self, item: Item) -> Item:
        """The item as it will read back. Raises `RefusedError`."""

    def begin(self, count: int) -> None:  # noqa: B027
        """An upload starts."""

    def receive(self, seq: int, item: Item) -> None:  # noqa: B027
        """An admitted item has arrived."""

    def commit(self, items: list[Item], current: int | None) -> None:
        """The last item has arrived."""
        self.items = items


class PlainStore(Store):
    def __init__(self, capacity: int, admit: Callable[[Item], Item]) -> None:
        self.capacity, self.items, self._admit = capacity, [], admit

    def admit(self, item: Item) -> Item:
        return self._admit(item)


class Manners(NamedTuple):
    """How an autopilot conducts a transfer."""

    retry: float  # seconds before asking again
    give_up: float
    deaf_until: float  # seconds after boot
    legacy_requests: bool  # asks with MISSION_REQUEST even once it has seen a MISSION_ITEM_INT
    exclusive: bool  # refuses a new upload while any transfer is open; else starts again
    objects_to_repeats: bool  # answers an item out of turn with an error, yet carries on


@dataclass(slots=True)
class _Transfer:
    peer: tuple[int, int]
    kind: int  # MAV_MISSION_TYPE
    count: int
    heard: float
    asked: float = 0.0
    items: list[Item] = field(default_factory=list)
    current: int | None = None


class Transfers:
    def __init__(self, port: Port, manners: Manners, stores: dict[int, Store], lossy: bool) -> None:
        self._port, self._manners, self._stores = port, manners, stores
        self._retry = port.patience(manners.retry, RADIO_RETRY_WALL if lossy else RETRY_WALL)
        self._give_up = port.patience(manners.give_up, GIVE_UP_WALL)
        self._upload: _Transfer | None = None
        self._download: _Transfer | None = None
        self._last_accepted: tuple[int, int] | None = None  # kind and final seq
        self._heard_integers = False
        self.failures = 0  # how many of the next mission uploads break halfway
        self.handlers: dict[str, Callable[[Message, Store], None]] = {
            "MISSION_COUNT": self._on_count,
            "MISSION_ITEM": self._on_item,
            "MISSION_ITEM_INT": self._on_item,
            "MISSION_REQUEST_LIST": self._on_request_list,
            "MISSION_REQUEST": self._on_request,
            "MISSION_REQUEST_INT": self._on_request,
            "MISSION_ACK": self._on_ack,
            "MISSION_CLEAR_ALL": self._on_clear,
        }

    def receive(self, message: Message) -> None:
        if self._port.now < self._manners.deaf_until:
            return
        if message.mission_type in self._stores:
            self.handlers[message.get_type()](message, self._stores[message.mission_type])
        elif message.get_type() == "MISSION_CLEAR_ALL" and message.mission_type == mav.MAV_MISSION_TYPE_ALL:
            self._on_clear(message, *self._stores.values())
        elif message.get_type() != "MISSION_ACK":
            self._answer(message, mav.MAV_MISSION_UNSUPPORTED)

    def step(self) -> None:
        now, upload = self._port.now, self._upload
        if self._download and now - self._download.heard > self._give_up:
            self._download = None
        if upload and now - upload.heard > self._give_up:
            self._port.warn("Mission upload timeout")
            self._finish(upload, mav.MAV_MISSION_OPERATION_CANCELLED)
        elif upload and now - upload.asked > self._retry:
            self._ask(upload)

    def _on_count(self, message: Message, store: Store) -> None:
        upload, peer = self._upload, _sender(message)
        if self._manners.exclusive and (self._download or (upload and upload.items)):
            self._answer(message, mav.MAV_MISSION_ERROR)
        elif upload and upload.peer != peer:
            self._answer(message, mav.MAV_MISSION_DENIED)
        elif message.count > store.capacity:
            self._answer(message, mav.MAV_MISSION_NO_SPACE)
        else:
            self._last_accepted = None
            self._upload = _Transfer(peer, message.mission_type, message.count, self._port.now)
            store.begin(message.count)
            self._carry_on(self._upload, store)

    def _on_item(self, message: Message, store: Store) -> None:
        upload = self._upload
        self._heard_integers = message.get_type() == "MISSION_ITEM_INT"
        if upload is None or upload.kind != message.mission_type:
            repeated = self._manners.exclusive and self._last_accepted == (message.mission_type, message.seq)
            self._answer(message, mav.MAV_MISSION_ACCEPTED if repeated else mav.MAV_MISSION_ERROR)
            return
        if message.seq != len(upload.items):
            if self._manners.objects_to_repeats:
                self._answer(message, mav.MAV_MISSION_INVALID_SEQUENCE)
            return
        try:
            self._fail_if_due(upload)
            item = store.admit(item_from(message))
        except RefusedError as refusal:
            self._finish(upload, refusal.result)
            return
        store.receive(message.seq, item)
        upload.items.append(item)
        upload.heard = self._port.now
        if message.current:
            upload.current = message.seq
        self._carry_on(upload, store)

    def _fail_if_due(self, upload: _Transfer) -> None:
        if (
            self.failures
            and upload.kind == mav.MAV_MISSION_TYPE_MISSION
            and len(upload.items) >= upload.count // 2
        ):
            self.failures -= 1
            raise RefusedError(mav.MAV_MISSION_ERROR)

    def _carry_on(self, upload: _Transfer, store: Store) -> None:
        if len(upload.items) < upload.count:
            self._ask(upload)
            return
        self._last_accepted = (upload.kind, upload.count - 1)
        self._finish(upload, mav.MAV_MISSION_ACCEPTED)
        store.commit(upload.items, upload.current)

    def _ask(self, upload: _Transfer) -> None:
        legacy = self._manners.legacy_requests or not self._heard_integers
        request = mav.MAVLink_mission_request_message if legacy else mav.MAVLink_mission_request_int_message
        self._port.send(request(*upload.peer, len(upload.items), upload.kind))
        upload.asked = self._port.now

    def _finish(self, upload: _Transfer, result: int) -> None:
        self._upload = None
        outcome = mav.enums["MAV_MISSION_RESULT"][result].name
        self._port.note(
            f"upload of type {upload.kind}, {len(upload.items)} of {upload.count} items: {outcome}"
        )
        self._port.send(mav.MAVLink_mission_ack_message(*upload.peer, result, upload.kind))

    def _on_request_list(self, message: Message, store: Store) -> None:
        if self._upload:
            self._answer(message, mav.MAV_MISSION_DENIED)
            return
        peer, count = _sender(message), len(store.items)
        self._download = _Transfer(peer, message.mission_type, count, self._port.now) if count else None
        self._port.send(mav.MAVLink_mission_count_message(*peer, count, message.mission_type))

    def _on_request(self, message: Message, store: Store) -> None:
        if message.seq >= len(store.items):
            self._answer(message, mav.MAV_MISSION_INVALID_SEQUENCE)
            return
        if self._download:
            self._download.heard = self._port.now
        item = store.items[message.seq]
        self._port.send(
            mav.MAVLink_mission_item_int_message(
                *_sender(message), message.seq, item.frame, item.command, message.seq == store.current,
                item.autocontinue, *item.params, item.x, item.y, item.z, message.mission_type,
            )
        )  # fmt: skip

    def _on_ack(self, message: Message, _: Store) -> None:
        self._download = None
        if self._manners.exclusive and message.type != mav.MAV_MISSION_ACCEPTED:
            self._upload = None

    def _on_clear(self, message: Message, *stores: Store) -> None:
        self._upload = None
        for store in stores:
            store.begin(0)
            store.commit([], None)
        self._answer(message, mav.MAV_MISSION_ACCEPTED)

    def _answer(self, message: Message, result: int) -> None:
        self._port.send(mav.MAVLink_mission_ack_message(*_sender(message), result, message.mission_type))


def _sender(message: Message) -> tuple[int, int]:
    return message.get_srcSystem(), message.get_srcComponent()
