"""How much one file may hold. Past a limit it is refused before it is parsed."""

MAX_FILE_BYTES = 1 << 30
MAX_ROWS = 20_000_000
MAX_UNPACKED_WORKBOOK_BYTES = 1 << 29
MAX_SHEET_CELLS = 20_000_000  # rows × columns up to the last filled cell: all are held in memory
# An upload is read in a process that many people share, so it has this much of those two limits.
UPLOAD_SHARE = 1 / 4
MAX_HEADER_ROW = 500  # a logbook may list every aircraft in a table above its flights
MAX_TEXT_LENGTH = 200
