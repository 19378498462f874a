"""Return levels, the extremal index and threshold scans, on sequences whose extremes cluster."""

from functools import partial

import numpy as np
from scipy import stats
from study import Interval, Study, interval

import evtlearn as evt

PERIOD, OPTIONS = 20, {"threshold": 3.0, "per_year": 100}


def exponential(frechet):
    return -np.log(-np.expm1(-1 / frechet))


def armax(theta, size, rng):
    return exponential(evt.simulate.armax(size, 1 - theta, rng))


def moving_maximum(theta, size, rng):
    return exponential(evt.simulate.max_moving_average(size, 1 / theta - 1, rng))


def gaussian(size, rng):
    return -stats.norm.logsf(evt.simulate.gaussian_ar(size, 0.7, rng))


def with_lulls(size, rng):
    """Each storm returns on its third and sixth days, so θ = 1/(1 + 0.9 + 0.6)."""
    z = 1 / rng.standard_exponential(size + 5)
    return np.max([z[5:], 0.9 * z[3:-2], 0.6 * z[:-5]], axis=0)


def level(x, theta=1.0, ci="profile", **options):
    """With θ, periods count clusters."""
    fit = evt.fit_gpd(x, **OPTIONS, **options)
    return interval(fit.return_level(PERIOD, ci), np.log(OPTIONS["per_year"] * PERIOD * theta))


def level_with_index(x, theta):
    index = evt.extremal_index(x, OPTIONS["threshold"], n_boot=200)
    return level(x, theta, block=100, extremal_index=index)


def levels(name, simulate, theta):
    methods = {
        "fit_gpd level, no run= or block=": level,
        "fit_gpd level, block=": partial(level, block=100),
        "fit_gpd level, block=, delta": partial(level, ci="delta", block=100),
    }
    if theta is not None:
        methods["fit_gpd level, run=3"] = partial(level, theta=theta, run=3)
        methods["fit_gpd level, block= and extremal_index="] = partial(
            level_with_index, theta=theta
        )
    return Study(f"{name}, 400 exceedances", partial(simulate, 8000), methods, 300)


def index(x, theta, quantile, method, run):
    found = evt.extremal_index(x, np.quantile(x, quantile), method, run, n_boot=300)
    return Interval(found.lower, found.upper, theta)


def indices(name, simulate, theta, size, quantile, run=1):
    methods = {
        f"extremal_index, {method}": partial(
            index, theta=theta, quantile=quantile, method=method, run=run
        )
        for method in ("intervals", "runs")
    }
    setting = f"{name}, θ = {theta:.2g}, top {1 - quantile:.0%} of {size:,}"
    return Study(setting, partial(simulate, size), methods, 400)


def band(x, scan, column, truth, threshold, **options):
    row = scan(x, [threshold], **options).table.iloc[0]
    return Interval(row[f"{column}_lower"], row[f"{column}_upper"], truth)


def scans(name, simulate, count, xi=0.0, **options):
    """The values are GPD with σ = 1, and about `count` of the 8,000 exceed the threshold."""
    threshold = stats.genpareto.isf(count / 8000, xi)
    truths = [
        (evt.mean_residual_life, "mean_excess", (1 + xi * threshold) / (1 - xi)),
        (evt.parameter_stability, "xi", xi),
        (evt.parameter_stability, "modified_scale", 1.0),
    ]
    methods = {
        f"{scan.__name__}, {column}": partial(
            band, scan=scan, column=column, truth=truth, threshold=threshold, **options
        )
        for scan, column, truth in truths
    }
    return Study(f"{name}, scan at {count} exceedances", partial(simulate, 8000), methods, 400)


def pareto(size, rng):
    return evt.GPD(sigma=1, xi=0.2).sample(size, rng=rng)


STUDIES = [
    levels("independent", partial(armax, 1), 1),
    levels("ARMAX, θ = 0.8", partial(armax, 0.8), 0.8),
    levels("moving maximum, θ = 0.56", partial(moving_maximum, 1 / 1.8), 1 / 1.8),
    levels("ARMAX, θ = 0.3", partial(armax, 0.3), 0.3),
    levels("Gaussian AR, φ = 0.7", gaussian, None),
    indices("ARMAX", partial(armax, 0.2), 0.2, 2000, 0.99),
    indices("ARMAX", partial(armax, 0.2), 0.2, 5000, 0.95),
    indices("ARMAX", partial(armax, 0.35), 0.35, 10_000, 0.98),
    indices("ARMAX", partial(armax, 0.5), 0.5, 20_000, 0.9),
    indices("moving maximum", partial(moving_maximum, 0.6), 0.6, 5000, 0.98),
    indices("storms with lulls", with_lulls, 0.4, 10_000, 0.95, run=5),
    indices("independent", partial(armax, 1), 1, 5000, 0.95),
    scans("independent, ξ = 0.2", pareto, 400, xi=0.2),
    scans("independent, ξ = 0.2", pareto, 40, xi=0.2),
    scans("ARMAX, θ = 0.3", partial(armax, 0.3), 400),
    scans("ARMAX, θ = 0.3, run=3", partial(armax, 0.3), 400, run=3),
]
