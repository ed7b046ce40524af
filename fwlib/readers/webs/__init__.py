"""From cells or a graph to a food web, by one way.

1. `fit` picks the table, where a file has several.
2. `list_readings` and `matrix_readings` propose what a table may be, with their doubts
   (`matrix_doubts` has the rules for a matrix).
3. `reading` keeps the one that accounts for the table, or refuses a tie.
4. `links`, `matrix` or `graphs` turns it into Entries.
5. `read` applies the user's options to make a FoodWeb, and `review` checks that it makes sense.
"""

from fwlib.readers.webs.read import read_web

__all__ = ["read_web"]
