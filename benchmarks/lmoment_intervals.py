"""How often the 95% bootstrap interval of an L-moment fit misses the true 100-year level."""

import warnings

import numpy as np
from scipy import stats

import evtlearn as evt

warnings.simplefilter("ignore", evt.EVTWarning)
rng, SAMPLES = np.random.default_rng(1), 1000


def maxima(n, xi):
    truth = stats.genextreme(-xi)
    return evt.fit_gev(truth.rvs(n, rng), method="pwm"), truth.isf(0.01)


def peaks(n, xi):
    truth, count = stats.genpareto(xi), rng.poisson(3 * n)
    return evt.fit_gpd(truth.rvs(count, rng), 0, years=n, method="pwm"), truth.isf(1 / 300)


for draw in (maxima, peaks):
    for years, xi in ((30, -0.1), (30, 0.1), (30, 0.3), (60, 0.1)):
        misses = []
        for _ in range(SAMPLES):
            fit, truth = draw(years, xi)
            _, lower, upper = fit.return_level(100, rng=0, progress=False).iloc[0]
            misses.append((truth < lower, truth > upper))
        below, above = np.mean(misses, axis=0)
        print(f"{draw.__name__}, {years} years, xi {xi}: {below:.1%} below, {above:.1%} above")
