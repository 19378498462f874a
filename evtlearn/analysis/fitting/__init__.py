"""The fits of a standard analysis, and what was learnt in making them.

- `settings`: the options and their checks.
- `origin`: where the values came from.
- `coverage`: every block of the record, absent ones included.
- `models`: the GEV and the GPD.
- `journal`, `remedies`, `cautions`: the warnings, and the advice that goes with them.
- `findings`: all of that in one object, for the reports.
"""
