"""The largest inputs that are read. docs/inputs.md states them."""

MOST_ATOMS = 500_000
MOST_UNITS = 5_000
MOST_EDGES = 2_000_000
MOST_LAYER_ROWS = 20_000_000  # of a log, calls or a matrix, in a layer or a Parquet file
MOST_FILE_BYTES = 1 << 30
MOST_ZIP_MEMBERS = 10_000
MOST_NESTING = 100  # of a shape's collections, or of a JSON value's lists and objects
MOST_YAML_DEPTH = 30
MOST_ALIASED_VALUES = 2_000_000
MOST_MATRIX_CELLS = 200_000_000
LARGEST_NUMBER = 1e15
SMALLEST_POSITIVE = 1e-9
LARGEST_SEED = 10**15

MOST_UNITS_PER_CALL = 40
