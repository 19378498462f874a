"""Count the warnings about inputs that ordinary fits to sound data get.

Usage: python benchmarks/false_alarms.py    (the downloads need a network, or EVTLEARN_DATA)
"""

import warnings
from collections import Counter
from contextlib import suppress
from functools import partial

import numpy as np
import pandas as pd
from timing import finish, report

import evtlearn as evt

# A few words of each warning that doubts what the data are.
WARNINGS = {
    "threshold in the bulk": " the threshold, ",
    "only the peaks": "only the peaks",
    "picked rows": "years that the record spans",
    "seasons differ": "time of year",
    "season missing": "season of the exceedances",
    "wild shape": "The shape is 0",
    "wilder shape": "The shape is 1",
    "negative level": "is negative",
    "zeros": "minima are 0",
    "rounding": "resolution=",
    "block length": "taken as",
    "length of record": "but these dates",
    "missing code": "missing code",
}
DAYS = pd.date_range("1971", "2020-12-31")


def annual(x, **options):
    maxima = evt.block_maxima(x, **options)
    return evt.fit_gev(maxima, lower=options.get("lower", False))


def of_records(records):
    for x in records:
        yield partial(annual, x)
        for quantile in (0.95, 0.98, 0.99) if len(x) < 100_000 else (0.995, 0.999):
            yield partial(evt.fit_gpd, x, x.quantile(quantile), run="3D")


def downloaded():
    for name in ("cet", "de_bilt", "front_range", "franconia_rain"):
        yield from of_records(x for _, x in evt.datasets.load(name).items())


def bundled():
    """Fit every series of every data set as a user would."""
    load = evt.datasets.load
    for x in (load("port_pirie"), load("fremantle")["sea_level"], load("venice").iloc[:, 0]):
        yield partial(evt.fit_gev, x)
    for _, x in load("hartford_albany").items():
        yield partial(evt.fit_gev, x)
    losses = -np.log(load("sp500")).diff()
    yield from of_records([load("rain"), load("delaware_flow"), losses])
    yield from of_records(x for _, x in load("irish_wind").items())
    for threshold in (5, 10, 20):
        yield partial(evt.fit_gpd, load("danish"), threshold, years=11)
    for name in ("wave_surge", "leeds_winter", "leeds_summer"):
        for _, x in load(name).items():
            yield partial(evt.fit_gpd, x, x.quantile(0.9), per_year=len(x) / 5)


def simulated(rng):
    """Fit records whose model is right, with the gaps that a sound gauge has."""
    for _ in range(400):
        xi, size = rng.uniform(-0.3, 0.3), rng.integers(20, 100)
        maxima = evt.GEV(50, 5, xi).sample(size, rng)
        yield partial(evt.fit_gev, pd.Series(maxima.round(1), 1950 + np.arange(size)))
        x = pd.Series(evt.GEV(50, 5, xi).sample(len(DAYS), rng), DAYS)[: 365 * size // 2]
        x = x.mask(rng.random(len(x)) < 0.02)
        start = rng.integers(len(x))
        x.iloc[start : start + rng.integers(200)] = np.nan
        yield partial(annual, x, block=rng.choice(["year", "season", "month"]))
        yield partial(evt.fit_gpd, x, x.quantile(rng.uniform(0.9, 0.99)), run=2)
        yield partial(evt.fit_point_process, x, x.quantile(0.98))


def count(name, fits, at_most=2):
    seen, total = Counter(), 0
    for fit in fits:
        with warnings.catch_warnings(record=True, action="always") as said, suppress(evt.FitError):
            fit().return_level(100, ci=None)
        total += 1
        seen.update(
            {k for k, text in WARNINGS.items() if any(text in str(w.message) for w in said)}
        )
    print(f"{name}: {total} fits")
    for kind in WARNINGS:
        report(f"  {kind}", 100 * seen[kind] / total, "%", at_most=at_most)


if __name__ == "__main__":
    count("The bundled data", bundled())
    # Many of these gauges really do round to a tenth of an inch, so there is no target.
    count("The downloads", downloaded(), at_most=None)
    count("Simulated records", simulated(np.random.default_rng(2026)))
    finish()
