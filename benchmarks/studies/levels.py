"""Intervals for one variable's levels, periods and parameters, from independent values."""

import warnings
from functools import partial

import numpy as np
from study import Study, interval

import evtlearn as evt

SHAPES = (-0.2, 0.05, 0.3)
PERIOD = 100  # the period of every level, unless a name says otherwise


class Record:
    """Values with their true level, and fits that several methods share."""

    def __init__(self, fitter, law, level, newdata=None):
        self.fitter, self.law, self.level, self.newdata, self.fits = fitter, law, level, newdata, {}

    def fit(self, **options):
        key = tuple(options.items())
        if key not in self.fits:
            with warnings.catch_warnings(action="ignore"):  # only the interval's are counted
                self.fits[key] = self.fitter(**options)
        return self.fits[key]


def level(ci, period=PERIOD, **options):
    def method(record):
        fit, rest = (
            record.fit(**options),
            {"n_boot": 199 if ci != "auto" else 999, "rng": 1, "progress": False},
        )
        table = fit.return_level(period, ci, newdata=record.newdata, **rest)
        return interval(table, record.level(period))

    return method


def period(ci):
    def method(record):
        table = record.fit().return_period(record.level(PERIOD), record.newdata, ci=ci)
        return interval(table, PERIOD)

    return method


def parameter(name, ci):
    def method(record):
        fit = record.fit()
        table = fit.summary() if ci == "summary" else fit.confint(ci=ci)
        return interval(table.loc[name], getattr(record.law, name))

    return method


def ratio(ci):
    def method(record):
        value, then = record.level(20), evt.GEV(18, 2, record.law.xi)
        table = record.fit().probability_ratio(value, {"t": 0}, {"t": -1}, ci=ci)
        with np.errstate(divide="ignore"):
            return interval(table, 1 / (20 * np.float64(then.sf(value))))

    return method


def maxima(n, shapes, rng, **options):
    law = evt.GEV(20, 2, rng.choice(shapes))
    return Record(
        partial(evt.fit_gev, law.sample(n, rng), **options), law, lambda t: law.isf(1 / t)
    )


def trend(n, rng):
    t, xi = np.linspace(-1, 0, n), rng.choice(SHAPES)
    x, law = evt.GEV(20 + 2 * t, 2, xi).sample(n, rng), evt.GEV(20, 2, xi)
    fitter = partial(evt.fit_gev, x, data={"t": t}, mu="~ t")
    return Record(fitter, law, lambda t: law.isf(1 / t), {"t": 0})


def largest(rng):
    law, arrivals = evt.GEV(20, 2, rng.choice(SHAPES)), rng.exponential(size=(25, 3)).cumsum(1)
    fitter = partial(evt.fit_rlargest, law.isf(-np.expm1(-arrivals)))
    return Record(fitter, law, lambda t: law.isf(1 / t))


def peaks(n, rng):
    law = evt.GPD(2, rng.choice(SHAPES))
    fitter = partial(evt.fit_gpd, law.sample(rng.poisson(n), rng), 0, years=n / 3)
    return Record(fitter, law, lambda t: law.isf(1 / (3 * t)))


def floods(n, rng):
    law = evt.LogPearsonIII(2, 0.25, rng.choice([-0.5, 0, 0.7]))
    fitter = partial(evt.fit_pearson3, law.sample(n, rng), log=True)
    return Record(fitter, law, lambda t: law.isf(1 / t))


def amounts(rng):
    law = evt.ExtendedGPD(5, 0.15, 0.8)
    fitter = partial(evt.fit_extended_gpd, law.sample(500, rng), per_year=50)
    return Record(fitter, law, lambda t: law.isf(1 / (50 * t)))


def pooled(years, rng):
    """Five stations that share most of their storms."""
    law, frechet = evt.GEV(20, 2, rng.choice(SHAPES)), 1 / rng.exponential(size=(years, 6))
    x = law.isf(-np.expm1(-1 / np.maximum(0.7 * frechet[:, :1], 0.3 * frechet[:, 1:])))
    return Record(partial(evt.fit_gev, x.ravel(), block=5), law, lambda t: law.isf(1 / t))


BEST = {
    "level, profile": level("profile"),
    "level, calibrated": level("calibrated"),
    "level, L-moments": level("auto", method="pwm"),
}
LIKELIHOOD = dict(list(BEST.items())[:2])
OTHERS = {
    "level, delta": level("delta"),
    "level, bootstrap": level("bootstrap"),
    "level, L-moments, bootstrap": level("bootstrap", method="pwm"),
    "5-year level, delta": level("delta", 5),
    "period, profile": period("profile"),
    "shape, profile": parameter("xi", "profile"),
    "scale, summary": parameter("sigma", "summary"),
}
MOMENTS = {
    "level, moments": level("auto"),
    "level, profile": level("profile", method="mle"),
    "level, calibrated": level("calibrated", method="mle"),
}

TRENDS = LIKELIHOOD | {"probability ratio, profile": ratio("profile")}
BLOCKS = {"level, profile": level("profile"), "level, bootstrap": level("bootstrap")}
RESAMPLED = {"level, nonparametric": level("nonparametric")}

STUDIES = [
    *(
        Study(f"GEV, {n} maxima, ξ = {xi:g}", partial(maxima, n, [xi]), BEST, 1200)
        for n in (15, 25, 50)
        for xi in (-0.2, 0.3)
    ),
    Study("GEV, 10 maxima", partial(maxima, 10, SHAPES), BEST, 200),
    Study("GEV, 20 maxima", partial(maxima, 20, SHAPES), OTHERS, 250),
    Study("GEV, 60 maxima", partial(maxima, 60, SHAPES), OTHERS | RESAMPLED, 400),
    Study("GEV, 400 maxima", partial(maxima, 400, SHAPES), OTHERS, 300),
    Study("Gumbel, 20 maxima", partial(maxima, 20, [0.0], xi=0), BEST, 600),
    *(Study(f"GEV with a trend, {n} maxima", partial(trend, n), TRENDS, 400) for n in (25, 50)),
    Study("3 largest of 25 years", largest, LIKELIHOOD, 400),
    *(
        Study(f"GEV, block=, 5 stations, {n} years", partial(pooled, n), BLOCKS, 300)
        for n in (20, 60)
    ),
    *(Study(f"GPD, {n} peaks", partial(peaks, n), BEST, 800) for n in (20, 50)),
    Study("GPD, 150 peaks", partial(peaks, 150), BEST | OTHERS, 300),
    Study("log-Pearson III, 40 maxima", partial(floods, 40), MOMENTS, 200),
    Study("extended GPD, 500 amounts", amounts, {"level, profile": level("profile")}, 300),
]
