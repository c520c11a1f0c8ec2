"""The most that is read from a file. Each cap is far above real use; docs/files.md lists them."""

MEGABYTE = 2**20

FILE_BYTES = 128 * MEGABYTE  # tables and map images
MARKUP_BYTES = 64 * MEGABYTE  # JSON and XML, whose trees take many times the room of their text
YAML_BYTES = 16 * MEGABYTE
NESTING = 64
VALUES = 2_000_000  # values in YAML, elements in XML, or lists and objects in JSON
JSON_VALUES = 10_000_000
ALIASED_VALUES = 1_000_000  # what a YAML file's aliases may stand for, all told
LINE_LENGTH = 100_000  # in a table
FEATURES = 100_000  # lines and polygons in a file
PIXELS = 150_000_000
POINTS = 4_000_000  # in a field, or rows in a table
RATES = 100_000_000  # points times the rates that differ from point to point and from one another
RATE_TERMS = 1_000_000_000  # points times the zones and hotspots of one rate
VERTICES = 1_000_000  # in a route
TEAM_VERTICES = 4_000_000  # in all of a scenario's routes
ROBOTS = 1_000
COORDINATE = 1e9  # metres
FLAT_RADIUS = 100_000.0  # metres from the origin; there, lengths are short by 0.012 %
