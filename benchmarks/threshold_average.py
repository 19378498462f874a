"""Set the 100-year level of `average_thresholds` against that of a GEV for the annual maxima.

Usage: python benchmarks/threshold_average.py [RECORDS OF EACH KIND] [SEED]
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import evtlearn as evt

sys.path.insert(0, str(Path(__file__).with_name("studies")))
from daily import average, gev
from daily_records import HELD_OUT, KINDS, YEARS


def compare(kind, records, rng):
    """Return the ratios of RMSE and of median width, and the seconds for 60 years."""
    answers, seconds = [], []
    for k in range(records):
        x = kind.record(YEARS[k % 2], rng)
        start = time.process_time()
        ours = average(x)
        seconds.append(time.process_time() - start)
        try:
            answers.append([ours.iloc[0], gev(x).iloc[0]])
        except evt.FitError:
            continue
    estimate, lower, upper = np.array(answers).T
    rmse = np.sqrt(np.mean((estimate - kind.truth) ** 2, axis=1))
    width = np.nanmedian(upper - lower, axis=1)
    return {
        "rmse": rmse[0] / rmse[1],
        "width": width[0] / width[1],
        "seconds": np.median(seconds[1::2]),
        "covered": 100 * np.mean((lower[0] <= kind.truth) & (kind.truth <= upper[0])),
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore", evt.EVTWarning)
    records, seed = (int(each) for each in [*sys.argv[1:], *[100, 2027][len(sys.argv) - 1 :]])
    rng = np.random.default_rng(seed)
    table = pd.DataFrame({name: compare(kind, records, rng) for name, kind in KINDS.items()}).T
    groups = {"geometric mean": list(KINDS), "the same, held out": list(HELD_OUT)}
    means = {name: np.exp(np.log(table.loc[kinds]).mean()) for name, kinds in groups.items()}
    print(pd.concat([table, pd.DataFrame(means).T]).round(2).to_string())
