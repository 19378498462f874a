"""From time-indexed records to blocks, peaks and running totals.

blocking      block maxima and their coverage
calendar      years, water years, seasons, months and weeks
exceedances   the values beyond a threshold, and `decluster` (Coles 2001, section 5.3)
storms        whether exceedances plainly come in clusters
timeline      order, gaps, the time observed, and the runs rule
totals        totals over a moving window
"""

from evtlearn.series.blocking import block_maxima, blocks
from evtlearn.series.exceedances import decluster
from evtlearn.series.totals import running_total

__all__ = ["block_maxima", "blocks", "decluster", "running_total"]
