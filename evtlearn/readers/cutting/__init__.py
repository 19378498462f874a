"""Find a table in a text, and cut it into columns of cells.

- `separators`, `header`, `layout`: what the first lines show.
- `sections`: the refusal of a file with several parts.
- `grid`: the whole text, cut accordingly.
"""
