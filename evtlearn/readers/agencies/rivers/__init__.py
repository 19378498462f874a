"""The layouts of river flows and levels.

- `usgs`, `usgs_daily`, `usgs_peaks`, `usgs_sites`, `watstore`: the United States.
- `nrfa_daily`, `nrfa_peaks`, `sections`: the United Kingdom.
- `wsc`, `ehyd`, `nve`: Canada, Austria and Norway.
- `grdc`: the Global Runoff Data Centre.
"""
