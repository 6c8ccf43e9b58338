"""The dark theme, and a light one of high contrast for sunlight."""

from textual.theme import Theme

from gcs.report.palette import ON_DARK, ON_LIGHT

DARK = Theme(
    name="covey-dark",
    dark=True,
    background="#0f141b",
    surface="#171e28",
    panel="#222c3a",
    foreground="#e3e8ef",
    primary="#7cc4f0",
    accent="#7cc4f0",
    success="#3ed6a0",
    warning="#f2c14e",
    error="#ff6b72",
    variables={
        "soft": "#97a3b4",
        "rule": "#3b4859",
        "wall-far": "#1a222e",
        "wall-near": "#364457",
        "wall-edge": "#76859a",
        "keep-out": "#e0203030",
        "keep-out-hatch": "#9a4650",
        "alarm-banner": "#c4111f",
        "warning-banner": "#f2c14e",
        **{f"drone-{index}": colour for index, colour in enumerate(ON_DARK)},
    },
)

LIGHT = Theme(
    name="covey-light",
    dark=False,
    background="#ffffff",
    surface="#f1f3f6",
    panel="#dde2e9",
    foreground="#000000",
    primary="#004a8f",
    accent="#004a8f",
    success="#00603f",
    warning="#7a4a00",
    error="#b00f1c",
    variables={
        "soft": "#3d4654",
        "rule": "#8792a2",
        "wall-far": "#eef0f4",
        "wall-near": "#cdd3dc",
        "wall-edge": "#5c6778",
        "keep-out": "#ff202026",
        "keep-out-hatch": "#c8505a",
        "alarm-banner": "#b00f1c",
        "warning-banner": "#ffd84d",
        **{f"drone-{index}": colour for index, colour in enumerate(ON_LIGHT)},
    },
)


def drone_style(index: int) -> str:
    """The theme's variable for this drone's colour."""
    return f"$drone-{index % len(ON_DARK)}"
