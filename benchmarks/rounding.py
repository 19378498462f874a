"""Measure what rounding does to 95% intervals, with and without resolution=, and when fits warn.

Usage: python benchmarks/rounding.py [coverage | warning | size | datasets] [records]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import evtlearn as evt
from evtlearn.univariate.engine.resolution import misleading_step

PERIOD, PER_YEAR, YEARS = 100, 365, 30


def rounded(x, step):
    return step * np.round(x / step)


def peaks(xi, threshold, step, fitter=evt.fit_gpd, years=YEARS):
    """Daily values of 10 plus a GPD of scale 2. For ξ = 0 the 100-year level is 31.0."""
    truth = evt.GPD(2.0, xi, 10.0)
    return (
        lambda rng: rounded(truth.sample(years * PER_YEAR, rng), step),
        lambda x, **options: fitter(x, threshold, per_year=PER_YEAR, **options),
        truth.isf(1 / (PERIOD * PER_YEAR)),
        step,
    )


def maxima(xi, count, step):
    """Maxima of scale 1, whose location falls anywhere between two steps."""
    truth = evt.GEV(0.0, 1.0, xi)

    def draw(rng):
        offset = rng.uniform(0, step)
        return rounded(truth.sample(count, rng) + offset, step) - offset

    return draw, evt.fit_gev, truth.isf(1 / PERIOD), step


COVERAGE = {
    "GPD, xi 0, above 18, step 1": peaks(0, 18, 1),
    "GPD, xi 0, above 18.5, step 1": peaks(0, 18.5, 1),
    "GPD, xi 0, above 18, step 2": peaks(0, 18, 2),
    "GPD, xi 0.2, above 20, step 2": peaks(0.2, 20, 2),
    "GPD, xi -0.2, above 15, step 0.5": peaks(-0.2, 15, 0.5),
    "point process, xi 0, above 18, step 1": peaks(0, 18, 1, evt.fit_point_process),
    "GEV, xi 0, 60 maxima, step 1": maxima(0, 60, 1),
    "GEV, xi 0.2, 60 maxima, step 1.5": maxima(0.2, 60, 1.5),
    "GEV, xi -0.2, 60 maxima, step 1": maxima(-0.2, 60, 1),
    "GEV, xi 0.2, 500 maxima, step 1": maxima(0.2, 500, 1),
}
WARNING = {
    **{
        f"GPD, above {u}, {years} years, step {step}": peaks(0, u, step, years=years)
        for u, years in ((18, 10), (18, 30), (14, 30))
        for step in (0.05, 0.1, 0.25, 0.5, 1)
    },
    **{
        f"GEV, xi {xi}, {count} maxima, step {step}": maxima(xi, count, step)
        for xi, count in ((-0.2, 50), (0.2, 50), (0.2, 500))
        for step in (0.25, 0.5, 0.75, 1, 1.5)
    },
}


def study(cases, records, both):
    rows = {}
    for name, (draw, fitter, truth, step) in cases.items():
        rng, outcomes = np.random.default_rng(1), []
        for _ in range(records):
            x, outcome = draw(rng), {}
            for kind, resolution in (("ordinary", None), ("censored", step))[: 1 + both]:
                with warnings.catch_warnings(record=True) as caught:
                    warnings.simplefilter("always")
                    try:
                        level = fitter(x, resolution=resolution).return_level(PERIOD).iloc[0]
                        outcome[f"{kind} covers"] = float(level["lower"] <= truth <= level["upper"])
                    except evt.FitError:
                        pass
                outcome[f"{kind} fails"] = f"{kind} covers" not in outcome
                if resolution is None:
                    outcome["warns"] = any("resolution=" in str(w.message) for w in caught)
            outcomes.append(outcome)
        rows[name] = 100 * pd.DataFrame(outcomes).mean()
    return pd.DataFrame(rows).T.sort_index(axis=1).round(1)


def size(records):
    """The share of true models that the Anderson–Darling test rejects at 5%."""
    rows = {}
    for name in ("GPD, xi 0, above 18, step 1", "GEV, xi 0, 60 maxima, step 1"):
        (draw, fitter, _, step), rng, pvalues = COVERAGE[name], np.random.default_rng(1), []
        for _ in range(records):
            try:
                fit = fitter(draw(rng), resolution=step)
                pvalues.append(fit.anderson_darling(39, rng=rng, progress=False).pvalue)
            except evt.FitError:
                pass
        rows[name] = 100 * np.mean(np.array(pvalues) <= 0.05)
    return pd.Series(rows).round(1)


def usual_fits():
    """Each series of the data sets, as maxima and above five thresholds; six sites at most."""
    for name in evt.datasets.catalogue().index:
        table = pd.DataFrame(evt.datasets.load(name)).select_dtypes("number")
        for column in table.columns[:6]:
            x = table[column].dropna()
            if len(x) < 150:
                yield name, column, x.to_numpy(), None
                continue
            if isinstance(x.index, pd.DatetimeIndex) and x.index.year.nunique() >= 10:
                yield name, column, x.groupby(x.index.year).max().to_numpy(), None
            for threshold in x.quantile([0.9, 0.95, 0.98, 0.99, 0.995]):
                if (x > threshold).sum() >= 20:
                    yield name, column, x.to_numpy(), threshold


def datasets():
    """For each fit that warns, how far resolution= moves ξ or the level, in standard errors."""
    rows = []
    for name, column, x, threshold in usual_fits():
        row = {"name": name, "column": column, "threshold": threshold}
        if step := misleading_step(x, threshold):
            fits = [
                evt.fit_gev(x, resolution=resolution)
                if threshold is None
                else evt.fit_gpd(x, threshold, per_year=PER_YEAR, resolution=resolution)
                for resolution in (None, step)
            ]
            plain, right = (fit.return_level(PERIOD, ci="delta").iloc[0] for fit in fits)
            row |= {
                "step": step,
                "xi": (fits[0].params - fits[1].params)["xi"] / fits[0].stderr["xi"],
                "level": 1.96 * (plain - right)["estimate"] / (plain["upper"] - plain["estimate"]),
            }
        rows.append(row)
    table = pd.DataFrame(rows)
    warned = table.dropna(subset="step")
    needless = (warned[["xi", "level"]].abs().max(axis=1) < 0.5).sum()
    print(f"{len(table)} fits; {len(warned)} warn; {needless} of those move under 0.5 errors.")
    return warned.round(3)


if __name__ == "__main__":
    warnings.simplefilter("ignore", evt.EVTWarning)
    part = sys.argv[1] if len(sys.argv) > 1 else "coverage"
    count = int(sys.argv[2]) if len(sys.argv) > 2 else 400
    parts = {
        "coverage": lambda: study(COVERAGE, count, both=True),
        "warning": lambda: study(WARNING, count, both=False),
        "size": lambda: size(count),
        "datasets": datasets,
    }
    print(parts[part]().to_string())
