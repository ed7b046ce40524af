"""From bytes to cells, whatever the container; and from a table back to a file.

`source` tells what a file is, `parts` chooses among its tables, `grid` holds the cells, and `table`
puts them under their header.
"""
