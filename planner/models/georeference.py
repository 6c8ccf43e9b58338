"""Places a model that states its place on Earth."""

from dataclasses import replace

import numpy as np

from planner.domain.mission import Mission, Placed, Site
from planner.geodesy import to_site
from planner.geometry.shapes import UP, linked_groups
from planner.geometry.sight import Sight
from planner.models.grids import degrees_of, utm_zone_at
from planner.models.raw import MapFrame, RawModel
from planner.types import Floats, Ints

_AT_THE_SITE = 500.0  # metres: nearer than this, a model that names no UTM zone is in the site's
_NEAR = 1000.0  # metres from the structure to the nearest pad, at most
_OTHER_LEVEL = 10.0  # metres between the pads and the heights that a model spans, from which it is said
_OTHER_DATUM = 150.0  # and from which it is refused: no two sea levels differ by so much


def own_frame(raw: RawModel, model: Placed, site: Site) -> MapFrame | None:
    """The frame that places the model, unless the mission gives it a place."""
    frame = raw.frame
    if frame is None or model.origin or model.position or model.heading:
        return None
    if frame.grid is not None:
        return frame
    frame = replace(frame, grid=utm_zone_at(site.latitude, site.longitude))
    reach = np.abs(on_site(frame, site, raw.vertices)[:, :2]).max(axis=1)
    return frame if reach.min() < _AT_THE_SITE else None


def on_site(frame: MapFrame, site: Site, points: Floats, unit: float = 1.0) -> Floats:
    """(n, 3) in metres, as `origin` counts them, to the site frame. `unit` is the metres in the file's."""
    assert frame.grid is not None
    longitude, latitude = degrees_of(frame.grid, points / unit + frame.offset).T
    if frame.above_sea:
        return to_site(site, latitude, longitude, points[:, 2])
    return np.column_stack([to_site(site, latitude, longitude, site.altitude)[:, :2], points[:, 2]])


def check_place(mission: Mission, key: str, frame: MapFrame, raw: RawModel, placed: Floats) -> list[str]:
    """Refuses a model that its file puts far from the pads. Returns warnings."""
    pads = np.array([drone.pad for drone in mission.fleet])
    low, high = placed.min(axis=0), placed.max(axis=0)
    away = float(np.linalg.norm((np.clip(pads, low, high) - pads)[:, :2], axis=1).min())
    if not away <= (_NEAR if key == "structure" else 5 * _NEAR):
        assert frame.grid is not None
        longitude, latitude = degrees_of(frame.grid, np.median(raw.vertices, axis=0) + frame.offset)
        problem = f"its file puts it at {latitude:.6f}, {longitude:.6f}, {away / 1000:,.1f} km from the pads"
        cure = "Correct `site`, or name the model point that is at the site origin with `origin`."
        raise mission.error(f"{key}.mesh", problem, f"{cure} `covey init` writes both.")
    gap = max(low[2] - pads[:, 2].max(), pads[:, 2].min() - high[2])
    if not frame.above_sea or gap < _OTHER_LEVEL or (key != "structure" and gap < _OTHER_DATUM):
        return []
    altitude = mission.site.altitude
    problem = (
        f"its file puts it {altitude + low[2]:.0f} to {altitude + high[2]:.0f} m above sea level, "
        f"{gap:.0f} m {'above' if low[2] > pads[:, 2].max() else 'below'} the pads"
    )
    cure = "If its heights count from another level than `site.altitude`, give it an `origin`."
    if gap >= _OTHER_DATUM:
        raise mission.error(f"{key}.mesh", problem, f"Check `site.altitude`. {cure}")
    return [f"Warning: as for `{key}`, {problem}. {cure}"]


def stood_on(terrain: Floats, vertices: Floats, faces: Ints) -> Floats:
    """Prisms on z = 0, stretched from the lowest `terrain` (t, 3, 3) at each to above the highest."""
    prism = linked_groups(len(vertices), np.vstack([faces[:, :2], faces[:, 1:]]))
    sky = float(terrain[:, :, 2].max()) + 1
    probes = np.vstack([vertices, vertices[faces].mean(axis=1)]) * (1, 1, 0) + sky * UP
    ground = sky - Sight(terrain).first_hits(probes, -UP)[0]
    ground[np.isinf(ground)] = np.nan
    low, high = np.full((2, prism.max() + 1), np.nan)
    np.fmin.at(low, np.concatenate([prism, prism[faces[:, 0]]]), ground)
    np.fmax.at(high, np.concatenate([prism, prism[faces[:, 0]]]), ground)
    lifts = np.nan_to_num(np.where(vertices[:, 2] > 0, high[prism], low[prism]))
    return np.asarray(vertices + np.outer(lifts, UP))
