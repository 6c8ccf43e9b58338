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
MAX_CLOUD_POINTS = 100_000_000
MAX_CLOUD_BYTES = 10_000_000_000  # a cloud is read piece by piece
MAX_MARKUP_BYTES = 500_000_000  # of KML, CityGML or outlines, and of all that is unpacked from one archive
MAX_ARCHIVE_FILES = 20_000
MAX_OUTLINES = 200_000
MAX_COMPANION_BYTES = 16_000_000  # a file beside a model that says where it is
