"""What the pictures amount to, in a few lines for the console and the screens."""

from collections import Counter

from gcs.pictures.collect import TABLE, Collected
from gcs.pictures.visit import Visit
from gcs.report.phrases import count, printable, share


def outcome_lines(visit: Visit, collected: Collected) -> list[str]:
    album, total = collected.album, visit.board.total
    check, placed = album.check, Counter(picture.drone for picture in album.pictures)
    lines = [
        f"{count(len(album.pictures), 'image')} placed and tagged. "
        f"Viewpoints with an image: {total - len(check.missing):,} of {total:,}."
    ]
    read = placed.keys() | {image.drone for image in album.set_aside}
    if unread := [name for name, drone in visit.board.drones.items() if drone.photos and name not in read]:
        lines.append(f"No card has been read for {', '.join(unread)}.")
    if faults := Counter(picture.fault for picture in album.pictures if picture.fault):
        lines.append(
            f"Flagged: {', '.join(f'{number:,} {fault}' for fault, number in faults.most_common())}."
        )
    if raws := sum(picture.pixels is None for picture in album.pictures):
        lines.append(f"Not checked for blur or exposure: {count(raws, 'RAW file')} without a JPEG.")
    # Looking down, a camera cannot tell which way is up.
    if turned := sorted({p.drone for p in album.pictures if p.orientation != 1 and p.pitch > -45}):
        lines.append(
            f"Check the camera's mount on {', '.join(turned)}: its images say that it was not upright, "
            "and their poses take it to be."
        )
    if album.set_aside:
        lines.append(f"Unplaced, and so not copied ({TABLE} names them):")
        reasons = Counter((image.drone, image.reason) for image in album.set_aside)
        lines += [f"  {drone}, {count(n, 'image')}: {reason}." for (drone, reason), n in reasons.items()]
    if check.coverage is not None and check.planned is not None:
        lines.append(
            f"The good pictures cover {share(check.coverage)} of the surface; planned {share(check.planned)}."
        )
    if collected.retakes:
        lines.append(f"{count(len(check.retakes), 'photo')} to take again: {collected.retakes}")
    else:
        lines.append("Nothing needs to be taken again.")
    return [printable(line) for line in lines]
