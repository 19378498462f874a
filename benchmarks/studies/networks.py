"""Simulated networks of gauges whose true levels are known."""

import numpy as np
import pandas as pd
from scipy import stats

import evtlearn as evt

PER_YEAR, RATE, XI, PERIOD = 100, 4.0, 0.1, 50
PRIOR = {
    "sigma": (1.0, 0.5),
    "xi": (0.1, 0.15),
    "rate": (1.0, 0.5),
    "sigma:field_sd": (0.3, 0.5),
    "sigma:field_range": (0.5, 0.7),
    "xi:field_sd": (0.08, 0.5),
    "xi:field_range": (0.5, 0.7),
    "rate:field_sd": (0.4, 0.5),
    "rate:field_range": (0.5, 0.7),
}
SITES, LONG_PERIOD = 10, 200


def stormy_network(rng, years, reach, sites=12, field_sd=0.0, freedom=None, gaps=False, wet=0.0):
    """Return values with GPD excesses of zero, the places, and each site's true level.

    The weather is a Gaussian field with the range `reach`, on a unit square, or with `freedom` a
    Student field. The share `wet` of its variance lasts all year and covers every site.
    """
    places = pd.DataFrame(rng.random((sites, 2)), columns=["x", "y"])
    between = evt.distances(places).to_numpy()

    def fields(range_, size):
        root = np.linalg.cholesky(np.exp(-between / range_))
        return rng.standard_normal((size, sites)) @ root.T

    sigma, rate = np.exp(field_sd * fields(0.5, 2)) * [[1.0], [RATE]]
    weather = np.sqrt(1 - wet) * fields(reach, years * PER_YEAR)
    weather += np.sqrt(wet) * rng.standard_normal((years, 1)).repeat(PER_YEAR, axis=0)
    if freedom is None:
        rarity = stats.norm.sf(weather)
    else:
        mixing = np.sqrt(rng.chisquare(freedom, (len(weather), 1)) / freedom)
        rarity = stats.t.sf(weather / mixing, freedom)
    values = sigma / XI * ((rarity * PER_YEAR / rate) ** -XI - 1)
    if gaps:
        for column in values.T:
            length = rng.integers(len(column) // 5, len(column))
            start = rng.integers(len(column) - length)
            column[:start] = column[start + length :] = np.nan
    return values, places, sigma / XI * ((PERIOD * rate) ** XI - 1)


def network_from_the_prior(rng):
    """Draw a network with records of 2 to 40 years, and the truth there and at one more place."""
    places = pd.DataFrame(rng.random((SITES + 1, 2)), columns=["x", "y"])
    between, truth, at = evt.spatial.distances(places).to_numpy(), {}, {}
    for name, (median, spread) in PRIOR.items():
        change = spread * rng.standard_normal()
        truth[name] = median + change if name == "xi" else median * np.exp(change)
    for name in ("sigma", "xi", "rate"):
        root = np.linalg.cholesky(np.exp(-between / truth[f"{name}:field_range"]))
        field = truth[f"{name}:field_sd"] * root @ rng.standard_normal(SITES + 1)
        at[name] = truth[name] + field if name == "xi" else truth[name] * np.exp(field)
    data = np.full((40 * PER_YEAR, SITES), np.nan)
    for k, years in enumerate(np.geomspace(2, 40, SITES).round().astype(int)):
        count = rng.poisson(at["rate"][k] * years)
        data[: years * PER_YEAR, k] = -rng.random(years * PER_YEAR)
        rows = rng.choice(years * PER_YEAR, count, replace=False)
        data[rows, k] = evt.GPD(at["sigma"][k], at["xi"][k]).sample(count, rng=rng)
    levels = at["sigma"] / at["xi"] * ((LONG_PERIOD * at["rate"]) ** at["xi"] - 1)
    return data, places, levels, pd.Series(truth)
