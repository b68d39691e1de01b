"""How much a file may ask of us. Each limit lies well above real use, and docs/files.md states it."""

LINE_BYTES = 1 << 20
COLUMNS = 10_000
HEADER_LINES = 1_000
UNPACKED_BYTES = 100 << 30
PACKING_RATIO = 500  # stamped measurements shrink by 3 to 30 times
PACKING_RATIO_FROM_BYTES = 64 << 20
IN_MEMORY_BYTES = 1 << 30  # for the formats that can only be loaded whole
ROWS_PER_STAMP = 2_000_000

# The size of a chunk, which bounds memory.
BLOCK_BYTES = 4 << 20
BATCH_ROWS = 1 << 18
PART_ROWS = 1 << 21
THREADS = 8  # that parse one text file, a block each
