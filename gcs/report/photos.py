"""photos.csv: where and when each photo was taken, for photogrammetry tools."""

import csv
import io
from datetime import UTC, datetime

import numpy as np

from gcs.record.board import Board
from gcs.report.csv_text import safe_cell
from planner.geodesy import to_geodetic

COLUMNS = (
    "viewpoint", "drone", "image", "time", "latitude", "longitude", "altitude", "yaw", "pitch", "roll",
    "x", "y", "z", "t", "evidence", "camera", "pitch_from", "accuracy", "height_accuracy",
)  # fmt: skip


def photos_csv(board: Board) -> str:
    """One row per exposure, in each camera's own order."""
    photos = sorted(board.exposures, key=lambda photo: (board.drones[photo.drone].index, photo.time))
    positions = np.array([photo.position for photo in photos]).reshape(-1, 3)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(COLUMNS)
    for photo, (latitude, longitude, altitude) in zip(
        photos, to_geodetic(board.plan.mission.site, positions).tolist(), strict=True
    ):
        utc = board.utc(photo.time)
        moment = "" if utc is None else datetime.fromtimestamp(utc, UTC).isoformat(timespec="milliseconds")
        writer.writerow(
            [
                *(photo.viewpoint, safe_cell(photo.drone), photo.number, moment),
                *(f"{latitude:.8f}", f"{longitude:.8f}", f"{altitude:.2f}"),
                *(f"{round(photo.yaw, 1) % 360:.1f}", f"{photo.pitch:z.1f}", "0.0"),
                *(f"{value:z.2f}" for value in (*photo.position, board.elapsed(photo.time))),
                "inferred" if photo.inferred else "reported",
                "confirmed" if photo.confirmed else "triggered",
                "gimbal" if photo.pitch_reported else "plan",
                *(("", "") if photo.accuracy is None else (f"{metres:.2f}" for metres in photo.accuracy)),
            ]
        )
    return text.getvalue()
