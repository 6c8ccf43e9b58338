"""How large an input may be. Each is well above real use, and is checked before the work starts."""

MAX_FACES = 10_000_000
MAX_MODEL_BYTES = 2_000_000_000
MAX_VIEWPOINTS = 200_000
MAX_POINTS_BYTES = 64_000_000
MAX_DRONES = 50
MAX_BATTERIES = 1_000
MAX_MISSION_BYTES = 256_000
MAX_MISSION_NESTING = 20
MAX_MISSION_VALUES = 50_000  # with every YAML alias written out
MAX_REACH = 20_000  # metres from the site origin, along any axis
MAX_CONTROL_POINTS = 50
