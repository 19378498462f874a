"""The standard analysis of one record, from a file to a report.

- `running`: `analyse` itself.
- `result`: the `Analysis` that it returns.
- `fitting`: the options, the fits and their warnings.
- `reports`: text, JSON and HTML.
- `network`: several stations at once.
- `rounding`: the digits that an interval supports.
"""

from evtlearn.analysis.result import Analysis
from evtlearn.analysis.running import analyse

__all__ = ["Analysis", "analyse"]
