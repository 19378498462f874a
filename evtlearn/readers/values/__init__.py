"""What cells and rows hold, whatever the layout.

- `numbers`, `dates`, `date_formats`: text to numbers and times.
- `cells`: the cells of a line, and the kind of each.
- `records`: the choice of rows by ``select=``.
- `screening`: missing codes, suspect values and the order of the rows.
"""
