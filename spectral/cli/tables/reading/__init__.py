"""Reading a simulator's table, in stages.

1. `decoding` turns bytes into text, and `lines` turns that into numbered lines.
2. `text_grid` finds a `Grid` in the lines: a header, and rows of fields. It asks `layout` about the
   top of the file. `json_grid` finds a grid in JSON.
3. `shapes` turns any grid into one with a row for each value, and `columns` says which column is
   which. `table` runs the stages and reads the numbers.

They share `fields`, `names` and `numerals`, which read one line, one header and one number.
"""
