"""The same analysis of several stations.

- `stations`: the record of each station in the files.
- `survey`: the analysis of each.
- `overview`, `spreadsheet`: all of them in one table.
"""
