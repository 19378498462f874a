"""The measures of tail dependence, and the test of η = 1, on pairs whose law is known."""

from functools import cache, partial

import numpy as np
from scipy import integrate, optimize, stats
from study import Study, Verdict, interval

import evtlearn as evt

U, W = 0.95, np.array([0.25, 0.5, 0.75])


def logistic(alpha, size, rng):
    return evt.Logistic(alpha).sample(size, rng=rng)


def gaussian(rho, size, rng):
    return rng.multivariate_normal([0, 0], [[1, rho], [rho, 1]], size)


def student(rho, size, rng, df=4):
    return gaussian(rho, size, rng) / np.sqrt(rng.chisquare(df, (size, 1)) / df)


def stormy(alpha, size, rng):
    """Let each pair decay as in ARMAX, which leaves the law of a pair as it was."""
    decay = np.log(0.6) * np.arange(size + 50)[:, None]
    shocks = np.log(0.4 * logistic(alpha, size + 50, rng))
    return (np.maximum.accumulate(shocks - decay) + decay)[50:]


def rounded(size, rng):
    return np.round(4 * student(0.5, size, rng))


def logistic_both(alpha, p):
    """Return the chance that both variables are in their top share p."""
    return 2 * p - 1 + (1 - p) ** 2**alpha


def gaussian_both(rho, p):
    q = stats.norm.isf(p)
    ends = 0, np.pi / 4 + np.arcsin(rho) / 2
    return integrate.quad(lambda angle: np.exp(-((q / np.sin(angle)) ** 2) / 2), *ends)[0] / np.pi


@cache
def apparent_eta(both):
    """Return the mean of log(T/t) above the U quantile t of T."""
    top = optimize.brentq(lambda p: both(p) - (1 - U), 1e-3, 0.5)
    return integrate.quad(lambda p: both(p) / p, 0, top)[0] / (1 - U)


def covers(pairs, measure, truth, **options):
    return interval(measure(pairs, progress=False, **options).table, truth)


def at_level(setting, simulate, both, limit, records=150):
    joint = both(1 - U)
    truths = {
        "chi": (evt.chi, joint / (1 - U)),
        "chibar": (evt.chibar, 2 * np.log(1 - U) / np.log(joint) - 1),
        "extremal_coefficient": (evt.extremal_coefficient, np.log(2 * U - 1 + joint) / np.log(U)),
        "eta, as it appears above u": (evt.eta, apparent_eta(both)),
        "eta, against its limit": (evt.eta, limit),
    }
    methods = {
        name: partial(covers, measure=measure, truth=truth, u=U)
        for name, (measure, truth) in truths.items()
    }
    return Study(setting, simulate, methods, records)


def of_maxima(alpha, size):
    family = evt.Logistic(alpha)
    methods = {
        "extremal_coefficient": partial(covers, measure=evt.extremal_coefficient, truth=2**alpha),
        "pickands": partial(covers, measure=evt.pickands, truth=family.pickands(W), w=W),
    }
    setting = f"{size} pairs of logistic maxima, α = {alpha}"
    return Study(setting, partial(logistic, alpha, size), methods, 200)


def verdict(pairs):
    return Verdict(evt.eta_test(pairs, n_boot=100, progress=False).pvalue)


def tested(name, simulate, size, records=300, power=False):
    setting = f"{name}, {size:,} rows" + " (power)" * power
    return Study(setting, partial(simulate, size), {"eta_test": verdict}, records)


STUDIES = [
    at_level(
        "3,000 logistic pairs, α = 0.75",
        partial(logistic, 0.75, 3000),
        partial(logistic_both, 0.75),
        1,
    ),
    at_level(
        "3,000 Gaussian pairs, ρ = 0.5",
        partial(gaussian, 0.5, 3000),
        partial(gaussian_both, 0.5),
        0.75,
    ),
    at_level(
        "3,000 logistic pairs in storms, α = 0.75",
        partial(stormy, 0.75, 3000),
        partial(logistic_both, 0.75),
        1,
    ),
    of_maxima(0.6, 50),
    tested("logistic, χ = 0.1", partial(logistic, 0.925), 3000),
    tested("logistic, χ = 0.1", partial(logistic, 0.925), 15_000, 200),
    tested("logistic, χ = 0.32", partial(logistic, 0.75), 3000, 200),
    tested("logistic in storms, χ = 0.13", partial(stormy, 0.9), 3000),
    tested("t₄, χ = 0.16", partial(student, 0.3), 3000),
    tested("t₄, χ = 0.16", partial(student, 0.3), 15_000, 200),
    tested("t₄, χ = 0.25, rounded", rounded, 3000, 200),
    tested("Gaussian, ρ = 0.5", partial(gaussian, 0.5), 3000, power=True),
    tested("t₈, ρ = 0.7", partial(student, 0.7, df=8), 3000, 200, power=True),
]
