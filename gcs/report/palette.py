"""Each drone's colour. Red is left for alarms, and a number or a name always goes with the colour."""

ON_DARK = (
    "#56b4e9", "#f2a93b", "#3ed6a0", "#e08fd0", "#f0e442",
    "#9b9bff", "#b5d96b", "#6fe3e8", "#d9b38c", "#e6e6e6",
)  # fmt: skip
ON_LIGHT = (
    "#005fb0", "#a85400", "#00734f", "#a3288c", "#6e6400",
    "#5138c9", "#46700a", "#00707d", "#73492a", "#333333",
)  # fmt: skip


def drone_colour(index: int, dark: bool) -> str:
    colours = ON_DARK if dark else ON_LIGHT
    return colours[index % len(colours)]
