"""How much input is accepted. Each limit is checked before the memory or the time is spent."""

SCENARIO_BYTES = 20_000_000
SERIES_BYTES = 50_000_000
UNPACKED_WORKBOOK_BYTES = 100_000_000
TABLE_ROWS = 1_100_000
TABLE_COLUMNS = 16_384
LINE_LENGTH = 1_000_000
TABLE_CELLS = 8_000_000

NESTING = 32
VALUES = 500_000  # in one scenario file, with its aliases expanded
EXTENDS_DEPTH = 16

INTERVALS = 200_000
HORIZON_YEARS = 500
ELEMENTS = 20_000
HYDROLOGIES = 100
ELEMENT_INTERVALS = 5_000_000  # elements x intervals x hydrologies; a limit counts its plants too

CURVE_POINTS = 10_000
DEGREE = 10
LARGEST_NUMBER = 1e30  # as written
LARGEST_VALUE = 1e15  # in hm3, m3/s, m, MW or money; a larger bound is no bound
