"""Judge hazard curves against exact probabilities, on 40 years of days.

Usage: python benchmarks/hazard_study.py [RECORDS]

The default method was tuned on seeds 0 and 2026, which are not used here.
"""

import sys
import warnings
from itertools import product

import numpy as np
import pandas as pd
from known_truth import DEPENDENCE, MARGINS, PER_YEAR, log_ratio, record

import evtlearn as evt

PERIODS, NINE_RAYS = (100, 10_000), slice(4, -1, 4)


def accuracy(records=30):
    """The median |log₁₀(true/target)| over rays and records, for each case."""
    rng, rows = np.random.default_rng(31), []
    for (name, dependence), (tails, margins) in product(DEPENDENCE.items(), MARGINS.items()):
        for k in range(records):
            data = record(dependence, margins, rng)
            # The conditional method is ten times slower, so it sees a third of the records.
            for method, period in product(
                ("angular", "auto", "conditional")[: 3 - bool(k % 3)], PERIODS
            ):
                points = evt.hazard_curve(data, period, per_year=PER_YEAR, method=method).points
                errors = np.abs(log_ratio(points[NINE_RAYS], dependence, margins, period))
                rows += [(name, tails, period, method, error) for error in errors]
    table = pd.DataFrame(rows, columns=["dependence", "margins", "period", "method", "error"])
    cases = (
        table.groupby(list(table)[:4], sort=False)["error"].median().unstack(["period", "method"])
    )
    cases = cases.sort_index(axis=1)
    for level in ("dependence", "margins"):
        print(cases.groupby(level, sort=False).mean().round(2).to_string(), end="\n\n")
    print(cases.mean().round(3).to_string())
    return all(cases.mean()[period, "auto"] < cases.mean()[period, "angular"] for period in PERIODS)


if __name__ == "__main__":
    warnings.simplefilter("ignore", evt.EVTWarning)
    sys.exit(not accuracy(*map(int, sys.argv[1:])))
