"""Limits on input, far above real use, so that a wrong or damaged file is refused quickly."""

LINE_BYTES = 8 * 2**20
# Empty lines in a row. A spreadsheet leaves a million at most.
BLANK_BYTES = 4 * 2**20
# What a compressed file may unpack to: in all, and per byte once past the first `FREE_BYTES`.
UNPACKED_BYTES = 64 * 2**30
UNPACKED_RATIO = 200
FREE_BYTES = 32 * 2**20
PICKS_PER_EVENT = 100_000
FAULTY_STATIONS = 10_000
XML_DEPTH = 100
