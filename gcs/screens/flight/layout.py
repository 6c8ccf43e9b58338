"""The picture of a flight, live or replayed."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.geometry import Size

from gcs.record.board import Board
from gcs.screens.flight.alerts import alerts, banner
from gcs.screens.flight.clusters import cluster_lines
from gcs.screens.flight.events import event_log, latest_events
from gcs.screens.flight.fleet import fleet_table
from gcs.screens.map.scenes import FlightScene
from gcs.screens.map.screen import MapScreen
from gcs.screens.widgets.lines import Lines, fleet_rows
from planner.domain.structure import Structure


class FleetScreen(MapScreen):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("e", "events", show=False)]
    TAKES_ORDERS: ClassVar[bool] = False
    scene: FlightScene

    def __init__(self, board: Board, structure: Structure) -> None:
        super().__init__(FlightScene(board), structure)
        self.now = board.time

    @property
    def board(self) -> Board:
        return self.scene.board

    def status(self, width: int) -> list[Content]:
        raise NotImplementedError

    def contents(self) -> ComposeResult:
        yield Lines(lambda size: self.status(size.width), "top")
        yield Lines(self._banner, "alerts")
        with Horizontal(id="middle"):
            yield self.maps
            with Vertical(id="side"):
                yield Lines(self._clusters, "clusters", "Clusters")
                yield Lines(lambda size: latest_events(self.board, size), "events", "Events", fill=True)
        yield Lines(self._fleet, "fleet", "Fleet")

    def action_events(self) -> None:
        self.overlay.show(event_log(self.board, at_end=True))

    def _banner(self, size: Size) -> list[Content]:
        most = 3 if self.app.size.height < 36 else 6
        return banner(alerts(self.board, self.now), size.width, most, self.TAKES_ORDERS)

    def _clusters(self, size: Size) -> list[Content]:
        spare = self.app.size.height - min(len(self.board.drones), 10) - 9
        return cluster_lines(self.board, size.width, max(spare // 3, 2))

    def _fleet(self, size: Size) -> list[Content]:
        table = fleet_table(self.board, self.now, size.width - 1)
        return fleet_rows(table, self.scene.selected, self.fleet_room)
