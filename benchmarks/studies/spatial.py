"""Intervals for networks and grids."""

import warnings
from functools import cache, partial

import numpy as np
import xarray as xr
from networks import LONG_PERIOD, PER_YEAR, PERIOD, PRIOR, network_from_the_prior, stormy_network
from scipy.integrate import quad
from scipy.optimize import brentq
from study import Interval, Study, interval

import evtlearn as evt

SHORT_RUN = {"run": None, "per_year": PER_YEAR, "chains": 8, "draws": 40, "warmup": 20}
DISTANCES = np.array([1.0, 3.0, 6.0])
LINE, ON_LINE = np.arange(8.0)[:, None], evt.Smith(2)


def hierarchical(data, places, **options):
    with warnings.catch_warnings():
        # Many short runs test the sampler harder than a few long ones.
        warnings.filterwarnings("ignore", "The chains have mixed poorly")
        return evt.fit_hierarchical(data, places, 0, rng=1, progress=False, **SHORT_RUN | options)


def site_levels(record, **options):
    data, places, truth = record
    return interval(hierarchical(data, places, **options).return_level(PERIOD), truth)


def network_study(setting, records, fields=(), unadjusted=False, **network):
    methods = {"fit_hierarchical: levels": partial(site_levels, fields=fields)}
    if unadjusted:
        plain = partial(site_levels, fields=fields, shared_storms=False)
        methods["fit_hierarchical(shared_storms=False): levels"] = plain
    return Study(f"12 sites, {setting}", partial(stormy_network, **network), methods, records)


def fitted_from_the_prior(rng):
    data, places, levels, truth = network_from_the_prior(rng)
    with warnings.catch_warnings(action="ignore", category=evt.EVTWarning):
        fit = hierarchical(data, places[:-1], fields=("sigma", "xi", "rate"), prior=PRIOR)
    return fit, places, levels, truth


def prior_parameters(record):
    fit, *_, truth = record
    return interval(fit.confint().loc[truth.index], truth.to_numpy())


def prior_levels(rows, record):
    fit, places, levels, _ = record
    return interval(
        fit.return_level(LONG_PERIOD, newdata=places[rows], progress=False), levels[rows]
    )


def process_study(process, blocks, records):
    def simulate(rng):
        places = 10 * rng.random((8, 2))
        fields = process.sample(places, blocks, rng)
        return cache(lambda: evt.fit_max_stable(fields, places, process.name))

    def parameters(fit, ci):
        return interval(fit().confint(ci=ci, progress=False), list(vars(process).values()))

    def coefficients(fit):
        truth = process.extremal_coefficient(DISTANCES)
        return interval(fit().extremal_coefficient(DISTANCES), truth)

    methods = {
        "fit_max_stable: parameters, profile": partial(parameters, ci="auto"),
        "fit_max_stable: parameters, delta": partial(parameters, ci="delta"),
        "fit_max_stable: extremal_coefficient": coefficients,
    }
    return Study(f"{type(process).__name__}, 8 sites, {blocks} blocks", simulate, methods, records)


def both_above(p, theta):
    """Return the chance that two max-stable sites both lie in their top share p."""
    return 2 * p + np.expm1(theta * np.log1p(-p))


@cache
def hill_target(theta, u):
    """Return the mean log excess that Hill's estimator measures at this level."""
    start = brentq(lambda p: both_above(p, theta) - (1 - u), 1e-9, 0.99)
    return quad(lambda s: both_above(start * np.exp(-s), theta), 0, 30)[0] / (1 - u)


def band_study(rows, u, records):
    thetas = ON_LINE.extremal_coefficient(DISTANCES)

    def band(measure, truth, fields):
        table = measure(fields, LINE, u).binned([0, 1.5, 2.5, 3.5, 5.5, 6.5], progress=False)
        return interval(table.iloc[::2], truth)

    methods = {
        "pairwise_chi: bands": partial(band, evt.pairwise_chi, both_above(1 - u, thetas) / (1 - u)),
        "pairwise_eta: bands": partial(
            band, partial(evt.pairwise_eta, progress=False), [hill_target(t, u) for t in thetas]
        ),
    }
    setting = f"Smith, 8 sites, {rows} rows, u = {u}"
    return Study(setting, partial(ON_LINE.sample, LINE, rows), methods, records)


def grid(rng):
    law = evt.GEV(10, 2, rng.uniform(-0.2, 0.3))
    maxima = law.sample(50 * 50, rng).reshape(50, 50)
    return xr.DataArray(maxima, {"year": 1950 + np.arange(50)}, ["year", "cell"]), law.isf(0.01)


def grid_levels(record):
    found = evt.fit_gev_grid(record[0], dim="year", periods=[100], progress=False)
    return Interval(found["lower"].values.ravel(), found["upper"].values.ravel(), record[1])


STUDIES = [
    Study("50 cells of 50 maxima", grid, {"fit_gev_grid: 100-year level": grid_levels}, 20),
    *(
        process_study(process, 50, 80)
        for process in (evt.BrownResnick(3, 1), evt.Schlather(3, 1), evt.Smith(2))
    ),
    process_study(evt.Schlather(3, 1), 300, 60),
    band_study(600, 0.95, 100),
    band_study(2000, 0.95, 100),
    network_study("30 years, independent, pooled", 100, years=30, reach=1e-3),
    network_study("50 years, shared storms, pooled", 150, unadjusted=True, years=50, reach=0.5),
    network_study("15 years, nearly the same storms, pooled", 100, years=15, reach=2),
    network_study(
        "60 years with gaps, shared storms and wet years, fields",
        60,
        ("sigma", "rate"),
        years=60,
        reach=0.3,
        field_sd=0.2,
        gaps=True,
        wet=0.05,
    ),
    Study(
        "10 independent sites, 2 to 40 years, three fields, from the prior",
        fitted_from_the_prior,
        {
            "fit_hierarchical: parameters": prior_parameters,
            "fit_hierarchical: levels": partial(prior_levels, slice(-1)),
            "fit_hierarchical: ungauged level": partial(prior_levels, slice(-1, None)),
        },
        150,
    ),
]
