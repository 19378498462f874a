"""Credible intervals, on data simulated from the prior."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats
from study import Study, interval

import evtlearn as evt

YEARS = pd.DataFrame({"t": np.linspace(-1, 1, 40)})
SCALE, SHAPE = stats.lognorm(0.3), evt.martins_stedinger()
CASES = {
    "GEV, 20 maxima": (
        {"mu": stats.norm(10, 1), "sigma": SCALE, "xi": SHAPE},
        lambda p, rng: evt.fit_gev(evt.GEV(*p).sample(20, rng), method="pwm"),
    ),
    "GPD, 30 excesses": (
        {"sigma": SCALE, "xi": SHAPE},
        lambda p, rng: evt.fit_gpd(evt.GPD(*p).sample(30, rng), 0, method="pwm"),
    ),
    "log-Pearson III with a trend, 40 maxima": (
        {
            "mu:Intercept": stats.norm(2, 0.5),
            "mu:t": stats.norm(0, 0.2),
            "sigma": stats.lognorm(0.3, scale=0.25),
            "skew": stats.uniform(-1, 2),
        },
        lambda p, rng: evt.fit_pearson3(
            evt.LogPearsonIII(p[0] + p[1] * YEARS["t"], *p[2:]).sample(rng=rng),
            log=True,
            data=YEARS,
            mu="~ t",
        ),
    ),
    "extended GPD, 100 amounts": (
        {"sigma": SCALE, "xi": stats.uniform(0, 0.3), "kappa": stats.lognorm(0.3)},
        lambda p, rng: evt.fit_extended_gpd(evt.ExtendedGPD(*p).sample(100, rng), censor=0.05),
    ),
}


def from_the_prior(prior, fit, rng):
    """Return a posterior, and the parameters that made its data."""
    truth = [each.ppf(rng.random()) for each in prior.values()]
    # Many short runs test the sampler harder than a few long ones, but they warn.
    with warnings.catch_warnings(action="ignore", category=evt.EVTWarning):
        return fit(truth, rng).posterior(prior, draws=60, warmup=60, rng=rng), truth


def parameters(record):
    posterior, truth = record
    return interval(posterior.confint(), truth)


STUDIES = [
    Study(
        f"{name}, from the prior",
        partial(from_the_prior, *case),
        {"posterior: parameters": parameters},
        150,
    )
    for name, case in CASES.items()
]
