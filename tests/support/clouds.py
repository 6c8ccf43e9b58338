"""Point clouds of simple scenes, and writers for their formats that share no code with the readers."""

import numpy as np


def sheet(corner, one_side, other_side, spacing=0.25, rng=None):
    """Points on a parallelogram: in rows, or at random."""
    sides = np.array([one_side, other_side], float)
    counts = np.round(np.linalg.norm(sides, axis=1) / spacing).astype(int) + 1
    if rng is not None:
        return corner + rng.random((counts.prod(), 2)) @ sides
    shares = np.stack(np.meshgrid(*(np.linspace(0, 1, count) for count in counts)), axis=-1)
    return corner + shares.reshape(-1, 2) @ sides


def walls(size, **options):
    """Of a house that is centred on the origin."""
    x, y, z = size
    return np.vstack(
        [sheet((-x / 2, side * y / 2, 0), (x, 0, 0), (0, 0, z), **options) for side in (-1, 1)]
        + [sheet((side * x / 2, -y / 2, 0), (0, y, 0), (0, 0, z), **options) for side in (-1, 1)]
    )


def level(x, y, z, **options):
    return sheet((-x / 2, -y / 2, z), (x, 0, 0), (0, y, 0), **options)


def house(size=(10, 8, 6), **options):
    return np.vstack([walls(size, **options), level(*size, **options)])


def without(points, low, high):
    return points[~((points > low) & (points < high)).all(axis=1)]


def write_las(path, points, crs=None, keys=None):
    """`crs` goes in as well-known text; `keys` as GeoTIFF keys, as older files have them."""
    import laspy
    import pyproj

    header = (
        laspy.LasHeader(point_format=6, version="1.4") if keys is None else laspy.LasHeader(point_format=1)
    )
    in_degrees = np.ptp(points[:, 0]) < 0.1
    header.scales, header.offsets = [1e-9, 1e-9, 1e-3] if in_degrees else [1e-3] * 3, np.round(points[0])
    if crs:
        header.add_crs(pyproj.CRS(crs))
    if keys:
        rows = [(1, 1, 0, len(keys)), *((key, 0, 1, value) for key, value in keys.items())]
        header.vlrs.append(laspy.VLR("LASF_Projection", 34735, record_data=np.array(rows, "<u2").tobytes()))
    cloud = laspy.LasData(header)
    cloud.x, cloud.y, cloud.z = points.T
    cloud.write(path)
    return path


def write_ply(path, points, text=False):
    header = (
        f"ply\nformat {'ascii' if text else 'binary_big_endian'} 1.0\nelement vertex {len(points)}\n"
        "property double red\nproperty double x\nproperty double y\nproperty double z\nend_header\n"
    )
    rows = np.pad(points, ((0, 0), (1, 0)))
    path.write_bytes(header.encode() + (_lines(rows) if text else rows.astype(">f8").tobytes()))
    return path


def write_pcd(path, points, data="ascii"):
    header = (
        "# .PCD v0.7\nVERSION 0.7\nFIELDS normal x y z\nSIZE 8 8 8 8\nTYPE F F F F\nCOUNT 2 1 1 1\n"
        f"WIDTH {len(points)}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS {len(points)}\nDATA {data}\n"
    )
    rows = np.pad(points, ((0, 0), (2, 0)))
    body = _lines(rows) if data == "ascii" else rows.tobytes()
    if data == "binary_compressed":  # the zeros as repeats of one, and the rest as they are
        repeats, rest = divmod(16 * len(points) - 1, 20)
        plain = bytes(rest) + points.T.tobytes()
        runs = (plain[start : start + 32] for start in range(0, len(plain), 32))
        packed = b"\0\0" + b"\xe0\x0b\0" * repeats + b"".join(bytes([len(run) - 1]) + run for run in runs)
        body = np.array([len(packed), len(body)], "<u4").tobytes() + packed
    path.write_bytes(header.encode() + body)
    return path


def write_xyz(path, points):
    path.write_bytes(_lines(points))
    return path


def _lines(rows):
    return "".join(" ".join(map(repr, row)) + "\n" for row in rows.tolist()).encode()
