"""The layouts of sea levels and waves.

- `coops`, `gesla`, `uhslc`: tide gauges.
- `ndbc`: buoys.
"""
