"""Read a user's file, as an agency published it or as a spreadsheet saved it.

- `reading`: `read_series` and `read_table`.
- `parsing`, `several_files`, `finishing`: from paths to columns, to one record, to pandas.
- `files`: archives, encodings, workbooks, Parquet and netCDF.
- `agencies`: the layouts that agencies publish.
- `columns`: the times and measurements of any other table.
- `cutting`: from text to cells.
- `values`: from cells to numbers and dates.
- `context`: the options, and the account of what was done.
"""

from evtlearn.readers.reading import read_series, read_table

__all__ = ["read_series", "read_table"]
