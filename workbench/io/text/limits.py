"""What a text file may hold. Each limit is far above real use and is stated in docs/text-files.md."""

MAX_FILE_BYTES = 256 * 2**30  # after unpacking
MAX_LINE_BYTES = 2**20
MAX_CHANNELS = 512
MAX_SHEET_CELLS = 16_384
MAX_EVENT_LINES = 500_000
MAX_EVENT_BYTES = 100 * 2**20
MAX_EVENT_COLUMNS = 256
MAX_HEADER_LINES = 1_000
MAX_TRAILER_LINES = 1_000
MAX_TIME_S = 1e8  # three years from the start of a file
MAX_WORKBOOK_BYTES = 2 * 2**30  # after unpacking
MAX_WORKBOOK_TEXT_BYTES = 100 * 2**20  # its styles and shared strings, which are held in memory
