"""From bytes to cells, whatever the container; and from a table back to a file.

`source` tells what a file is, `parts` chooses among its tables, and `grid` holds the cells.
"""

from fwlib.readers.tables.grid import Grid
from fwlib.readers.tables.source import open_table
from fwlib.readers.tables.write import write_csv, write_table, write_xlsx

__all__ = ["Grid", "open_table", "write_csv", "write_table", "write_xlsx"]
