"""Compare the calibrated interval of the 100-year level with the profile, in width and in time.

Usage: python benchmarks/calibrated_cost.py [records]
"""

import sys
import time
import warnings

import numpy as np
import pandas as pd

import evtlearn as evt


def width_and_time(fit, ci):
    start = time.process_time()
    _, lower, upper = fit.return_level(100, ci).iloc[0]
    return upper - lower, time.process_time() - start


def compare(fitter, law, count, records, rng):
    """Return the medians over the records, of those that have a fit and a finite profile."""
    rows = []
    for sample in law.sample((records, count), rng):
        try:
            fit = fitter(sample)
        except evt.FitError:
            continue
        profile, calibrated = (
            np.array(width_and_time(fit, ci)) for ci in ("profile", "calibrated")
        )
        if np.isfinite(profile[0]):
            rows.append([*calibrated / profile, 1000 * calibrated[1]])
    return pd.Series(np.nanmedian(rows, axis=0), ["width ratio", "time ratio", "ms"])


def fit_peaks(excesses):
    return evt.fit_gpd(excesses, 0, years=excesses.size / 3)


if __name__ == "__main__":
    warnings.simplefilter("ignore", evt.EVTWarning)
    records, rng = int(sys.argv[1]) if sys.argv[1:] else 100, np.random.default_rng(2026)
    table = {
        (name, count, xi): compare(fitter, law, count, records, rng)
        for xi in (-0.2, 0.05, 0.3)
        for name, fitter, law, counts in (
            ("GEV", evt.fit_gev, evt.GEV(20, 2, xi), (15, 25, 50)),
            ("GPD", fit_peaks, evt.GPD(2, xi), (25, 50, 150)),
        )
        for count in counts
    }
    print(pd.DataFrame(table).T.sort_index().round(2).to_string())
