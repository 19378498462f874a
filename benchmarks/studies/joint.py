"""Intervals and tests of the models of several variables."""

import warnings
from functools import cache, partial

import numpy as np
import pandas as pd
from known_truth import DEPENDENCE, MARGINS, Elliptical, log_ratio, record
from scipy import stats
from study import Interval, Study, Verdict, interval

import evtlearn as evt

ALPHA, RHO, SHAPE, SHARE = 0.6, 0.6, 0.1, 0.05
FAMILY = evt.Logistic(ALPHA)


def value(chance):
    """Return the value with this chance of being exceeded. Above zero it is exactly GPD."""
    return ((chance / SHARE) ** -SHAPE - 1) / SHAPE


def pairs(size, rng, memory=0.0, family=FAMILY):
    """Draw logistic pairs. With memory each is a fading maximum of the past, with the same law."""
    z = family.sample(size + 40, rng)
    if memory:
        z = np.max([(1 - memory) * memory**k * np.roll(z, k, 0) for k in range(40)], axis=0)
    return value(-np.expm1(-1 / z[40:]))


def gaussian(size, dim, rng):
    z = RHO**0.5 * rng.normal(size=(size, 1)) + (1 - RHO) ** 0.5 * rng.normal(size=(size, dim))
    return value(stats.norm.sf(z))


def fitted(fitter, draw):
    """Simulate a fit that the methods share, and that repeats its warnings to each."""

    def simulate(rng):
        data = draw(rng)

        @cache
        def once():
            with warnings.catch_warnings(record=True, action="always") as caught:
                return fitter(data), caught

        def fit():
            result, caught = once()
            for each in caught:
                warnings.warn(each.message, stacklevel=1)
            return result

        return fit

    return simulate


def parameters(fit, prefix, truth):
    table = fit().summary() if prefix == "rho" else fit().confint()
    return interval(table[table.index.str.startswith(prefix)], truth)


def logistic_methods(name, chance, level):
    truth = FAMILY.sf(*[-1 / np.log1p(-chance)] * 2)
    return {
        f"{name}: α": partial(parameters, prefix="alpha", truth=ALPHA),
        f"{name}: probability": lambda fit: interval(fit().probability(level, level), truth),
    }


def threshold_study(setting, memory, block, records):
    name = f"fit_bivariate_threshold({'block=' if block else ''})"
    fitter = partial(evt.fit_bivariate_threshold, thresholds=[0, 0], block=block)
    methods = logistic_methods(name, 1e-3, value(1e-3))
    methods[f"{name}: ξ"] = partial(parameters, prefix="xi", truth=SHAPE)
    return Study(setting, fitted(fitter, partial(pairs, 5000, memory=memory)), methods, records)


def gaussian_chance(chance, other):
    return Elliptical(RHO).both(np.array([chance]), np.array([other]))[0]


def conditional_chance(data):
    refits = evt.fit_conditional(data, 0, 0.95, 0.9).bootstrap(39, rng=1, progress=False)
    table = refits.probability({1: value(0.01)}, 0.99)
    return interval(table, gaussian_chance(0.01, 0.01) / 0.01)


def credible(fit):
    posterior = fit().posterior(chains=16, draws=150, warmup=60, rng=1, progress=False)
    return interval(posterior.confint(), np.array([1, SHAPE] * 3 + [RHO] * 3))


def independence(data):
    fits = [evt.fit_bivariate(data, model) for model in ("independent", "logistic")]
    statistic = max(2 * (fits[1].loglik - fits[0].loglik), 0)
    return Verdict(fits[1]._model.ratio_pvalue(fits[0]._model, statistic, 1))


def hazard_study(name, memory=0.0):
    """Judge nine points of the 100-year curve, on margins of a kind drawn at random."""

    def simulate(rng):
        margins = list(MARGINS.values())[rng.integers(len(MARGINS))]
        values = record(DEPENDENCE[name], margins, rng, **({"memory": memory} if memory else {}))
        return pd.DataFrame(values, index=pd.date_range("1980", "2019-12-31")), margins

    def method(case):
        band = evt.hazard_curve(case[0], 100, n_boot=39, rng=1, progress=False).band()[4:-1:4]
        ratios = (
            log_ratio(band[end], DEPENDENCE[name], case[1], 100) for end in ("lower", "upper")
        )
        return Interval(*(-ratio for ratio in ratios), 0.0)

    setting = f"40 years of days, {name}{', serial' if memory else ''}"
    return Study(setting, simulate, {"hazard_curve: band": method}, 30)


STUDIES = [
    threshold_study("5,000 clustered pairs, in blocks of 50", 0.7, 50, 100),
    *map(hazard_study, ("Gaussian 0.8", "logistic 0.6", "t, 4 df, 0.5")),
    hazard_study("Gaussian -0.2", 0.7),
    threshold_study("5,000 independent pairs", 0.0, None, 60),
    threshold_study("5,000 clustered pairs, taken as independent", 0.7, None, 20),
    Study(
        "50 logistic pairs of maxima",
        fitted(evt.fit_bivariate, lambda rng: np.log(FAMILY.sample(50, rng))),
        logistic_methods("fit_bivariate", 0.02, -np.log(-np.log(0.98))),
        60,
    ),
    Study(
        "50 independent pairs of maxima",
        lambda rng: rng.gumbel(size=(50, 2)),
        {"compare: independence": independence},
        100,
    ),
    Study(
        "angles of 5,000 logistic pairs",
        fitted(evt.fit_angular, partial(pairs, 5000)),
        logistic_methods("fit_angular", 1e-3, value(1e-3)),
        40,
    ),
    Study(
        "3,000 Gaussian rows of four",
        fitted(partial(evt.fit_gaussian_tail, thresholds=0), partial(gaussian, 3000, 4)),
        {"fit_gaussian_tail: ρ": partial(parameters, prefix="rho", truth=RHO)},
        40,
    ),
    Study(
        "1,500 Gaussian rows of three",
        fitted(partial(evt.fit_gaussian_tail, thresholds=0), partial(gaussian, 1500, 3)),
        {"fit_gaussian_tail: posterior": credible},
        20,
    ),
    Study(
        "2,000 Gaussian pairs",
        lambda rng: pd.DataFrame(gaussian(2000, 2, rng)),
        {"fit_conditional: bootstrap probability": conditional_chance},
        20,
    ),
]
