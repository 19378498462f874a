"""Open a file of any format.

- `source`: archives and encodings, from a path to text.
- `workbooks`: a sheet as CSV.
- `stored_tables`, `netcdf`: Parquet and netCDF, which state their own columns.
"""
