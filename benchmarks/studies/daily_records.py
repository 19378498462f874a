"""Daily records whose return levels are known.

Most are a Gaussian autoregression under a margin that follows the seasons. The chance that a year
stays below a level is then an integral along a Markov chain, which quadrature gives exactly.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import evtlearn as evt

SEASON = np.cos(2 * np.pi * (np.arange(365) - 196) / 365)
SCORES = np.linspace(-8, 8, 3201)
YEARS = (30, 60)


@cache
def days(years):
    return pd.date_range("1961", f"{1960 + years}-12-31")


class Kind:
    """A kind gives `values` on some days, and the chance that a year stays `below` a level."""

    def record(self, years, rng):
        return pd.Series(
            self.values(np.minimum(days(years).day_of_year, 365) - 1, rng), days(years)
        )

    @cached_property
    def truth(self):
        """The level that a year exceeds with probability 1/100."""
        return optimize.brentq(lambda z: self.below(z) - 0.99, 1e-3, 1e4, rtol=1e-5)


@dataclass(frozen=True)
class Seasonal(Kind):
    """x = shift × season + (1 + stretch × season) × isf(p), with p from a Gaussian AR(1).

    `storms` is the yearly rate and the distribution of a second, independent kind of event.
    `step` rounds the record, and the truth is that of the values before rounding.
    """

    isf: Callable
    memory: float
    stretch: float = 0.0
    shift: float = 0.0
    storms: tuple | None = None
    step: float | None = None

    @cached_property
    def margin(self):
        return self.isf(special.ndtr(-SCORES))

    def values(self, day, rng):
        score, season = evt.simulate.gaussian_ar(day.size, self.memory, rng), SEASON[day]
        x = self.shift * season + (1 + self.stretch * season) * np.interp(
            score, SCORES, self.margin
        )
        if self.storms:
            rate, size = self.storms
            hit = rng.random(day.size) < rate / 365
            x[hit] = np.maximum(x[hit], size.rvs(hit.sum(), random_state=rng))
        return x if self.step is None else self.step * np.round(x / self.step)

    def below(self, z):
        limits = (z - self.shift * SEASON) / (1 + self.stretch * SEASON)
        grid, width = np.linspace(-7, 7, 561, retstep=True)
        move = np.exp(-((grid - self.memory * grid[:, None]) ** 2) / (2 * (1 - self.memory**2)))
        move /= move.sum(axis=1, keepdims=True)
        mass = stats.norm.pdf(grid) * width
        for limit in np.interp(limits, self.margin, SCORES):
            mass = (mass * np.clip((limit - grid) / width + 0.5, 0, 1)) @ move
        rate, size = self.storms or (0, stats.norm())
        return mass.sum() * (1 - rate / 365 * size.sf(z)) ** 365


@dataclass(frozen=True)
class Recessions(Kind):
    """Sudden rises that die away, as ARMAX gives. Its clusters last at every level."""

    margin: object
    memory: float

    def values(self, day, rng):
        decay = np.log(self.memory) * np.arange(day.size)
        jumps = rng.gumbel(size=day.size) + np.log(1 - self.memory) * (np.arange(day.size) > 0)
        gumbel = np.maximum.accumulate(jumps - decay) + decay
        return self.margin.isf(-np.expm1(-np.exp(-gumbel)))

    def below(self, z):
        return self.margin.cdf(z) ** (1 + 364 * (1 - self.memory))


def wet(share, amount):
    """Return the upper quantile function of days of which only a share have rain."""
    return lambda p: amount.isf(np.minimum(p / share, 1))


def two_exponentials(p):
    x = np.linspace(0, 700, 7001)
    return np.interp(-np.log(p), -np.log(0.3 * np.exp(-x / 4) + 0.04 * np.exp(-x / 14)), x)


WIND = stats.weibull_min(2, scale=8).isf
#: The kinds on which the ladder, the prior and the warning of `average_thresholds` were chosen
TUNING = {
    "gamma rain": Seasonal(wet(0.4, stats.gamma(0.7, scale=9)), 0.35, 0.3),
    "Weibull rain": Seasonal(wet(0.3, stats.weibull_min(0.7, scale=6)), 0.3, 0.4),
    "heavy-tailed rain, ξ = 0.25": Seasonal(wet(0.3, stats.genpareto(0.25, scale=5)), 0.3, 0.3),
    "temperature": Seasonal(stats.norm(14, 3.5).isf, 0.75, shift=9),
    "lognormal flow": Seasonal(stats.lognorm(0.8, scale=20).isf, 0.95, 0.5),
    "wind": Seasonal(WIND, 0.6, -0.2),
    "wind, two kinds of storm": Seasonal(WIND, 0.6, -0.2, storms=(0.3, stats.gumbel_r(20, 5))),
    "bounded": Seasonal(stats.beta(2, 4, scale=100).isf, 0.5, 0.1),
}
HELD_OUT = {
    "lognormal rain": Seasonal(wet(0.35, stats.lognorm(1, scale=4)), 0.3, 0.25),
    "mixed rain, to 0.1 mm": Seasonal(two_exponentials, 0.25, 0.2, step=0.1),
    "Burr rain, ξ = 0.36": Seasonal(wet(0.2, stats.burr12(1.4, 2, scale=8)), 0.2, 0.5),
    "rain, two kinds of storm": Seasonal(
        wet(0.35, stats.gamma(0.8, scale=9)), 0.3, 0.2, storms=(0.5, stats.expon(20, 35))
    ),
    "temperature, whole degrees": Seasonal(stats.skewnorm(-2, 18, 5).isf, 0.7, shift=7, step=1),
    "slow flow": Seasonal(stats.gamma(2, scale=30).isf, 0.985, 0.4),
    "flashy flow": Recessions(stats.lognorm(0.7, scale=10), 0.8),
}
KINDS = TUNING | HELD_OUT
