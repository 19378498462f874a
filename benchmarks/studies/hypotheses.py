"""Tests of one variable's models, on records for which their hypotheses are true."""

from functools import partial

import numpy as np
import pandas as pd
from study import Study, Verdict

import evtlearn as evt

SHAPES = (-0.2, 0.05, 0.3)


def maxima(n, shapes, rng):
    return evt.GEV(20, 2, rng.choice(shapes)).sample(n, rng)


def excesses(n, rng):
    return rng.exponential(size=n)


def deviance(fitter, null, alternative):
    def method(x):
        fit = partial(fitter, x, data={"t": np.linspace(-1, 1, len(x))})
        return Verdict(evt.compare([fit(**null), fit(**null | alternative)])["pvalue"].iloc[1])

    return method


def persistent_flow(rng):
    """Thirty years of lognormal days with a season, whose memory lasts about a month."""
    days = pd.date_range("1990", "2019-12-31")
    season = 0.5 * np.cos(2 * np.pi * days.day_of_year / 365.25)
    return pd.Series(np.exp(season + 0.7 * evt.simulate.gaussian_ar(days.size, 0.97, rng)), days)


def analysed_trend(series):
    trend = evt.analyse(series, periods=[10]).to_dict()["trend"]
    return Verdict(np.nan if trend is None else trend["pvalue"])


def anderson_darling(x):
    return Verdict(evt.fit_gev(x).anderson_darling(99, rng=1, progress=False).pvalue)


TREND = {"compare: a trend in μ": deviance(evt.fit_gev, {}, {"mu": "~ t"})}
GUMBEL = {
    "compare: a trend in μ, with ξ = 0": deviance(evt.fit_gev, {"xi": 0}, {"mu": "~ t"}),
    "compare: Gumbel against GEV": deviance(evt.fit_gev, {"xi": 0}, {"xi": "~ 1"}),
    "compare: a trend in σ": deviance(evt.fit_gev, {}, {"sigma": "~ t"}),
}
PEAKS = {
    "compare: exponential against GPD": deviance(
        evt.fit_gpd, {"threshold": 0, "xi": 0}, {"xi": "~ 1"}
    ),
    "compare: a trend in σ": deviance(evt.fit_gpd, {"threshold": 0}, {"sigma": "~ t"}),
}

STUDIES = [
    *(Study(f"GEV, {n} maxima", partial(maxima, n, SHAPES), TREND, 2000) for n in (15, 25, 50)),
    *(Study(f"Gumbel, {n} maxima", partial(maxima, n, [0.0]), GUMBEL, 2000) for n in (15, 40)),
    *(Study(f"{n} exponential excesses", partial(excesses, n), PEAKS, 1000) for n in (25, 60)),
    Study("30 years of persistent flow", persistent_flow, {"analyse: trend": analysed_trend}, 400),
    Study(
        "GEV, 60 maxima", partial(maxima, 60, SHAPES), {"Anderson–Darling": anderson_darling}, 500
    ),
]
