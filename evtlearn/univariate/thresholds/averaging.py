"""Choose no threshold: mix the GPD's posteriors over a ladder of them."""

from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Data, Seed, Values
from evtlearn._core.rounding import Lattice, distinct, lattice_through, rounding_step
from evtlearn.errors import DataError, FitError
from evtlearn.inputs.observations import observations
from evtlearn.series.exceedances import Exceedances, exceedances_of
from evtlearn.univariate.engine import cautions
from evtlearn.univariate.engine.resolution import stated_lattice
from evtlearn.univariate.engine.status import warned
from evtlearn.univariate.thresholds.ladder import FEWEST, observed_years, rungs, with_run
from evtlearn.univariate.thresholds.mixture import Draws, ThresholdAverage
from evtlearn.univariate.thresholds.quadrature import Excesses, draw
from evtlearn.univariate.thresholds.scans import as_thresholds
from evtlearn.univariate.thresholds.shape_prior import shape_prior

_DRAWS = 5000
_FINE = 0.1  # a step below this share of the mean excess biases ξ by about 0.001


def average_thresholds(
    x: Data,
    *,
    run: int | str | None = None,
    per_year: float | None = None,
    lower: bool = False,
    prior: Any = None,
    rng: Seed = 0,
    years: float | None = None,
    where: Data | None = None,
    resolution: float | None = None,
    thresholds: Values | None = None,
) -> ThresholdAverage:
    r"""Estimate return levels from many thresholds at once, with a weak prior on the shape.

    Above each of K thresholds the peaks of storms are GPD, and come at a Poisson rate λ. The
    posterior of the level that a storm exceeds once in T years on average is the equal mixture

    .. math:: p(z_T) = \frac1K \sum_{k=1}^K p(z_T \mid \text{peaks above } u_k),
        \qquad z_T = u_k + \sigma \{(\lambda T)^\xi - 1\}/\xi.

    The prior steadies the estimate, and the mixing widens the interval where the thresholds
    disagree. There is a warning if the data dispute the prior, as insurance losses do.

    Parameters
    ----------
    x : Series or array
        The whole record, unless `years` is given.
    run : int or str, optional
        What separates two storms, as for `decluster`. By default three days, or three times the
        length of a typical storm in a persistent record such as a river's. 0 keeps every
        exceedance, as suits separate losses. A list of peaks is taken as it is.
    per_year, lower : optional
        As for `fit_gpd`. Values without dates need `per_year` or `years`.
    prior : distribution, dict or str, optional
        The prior of ξ, which is cut off at −1. By default it is Normal(0, 0.25²), which suits
        weather, rivers and seas. Give a SciPy distribution, ``{"xi": distribution}``,
        ``"martins_stedinger"``, or ``"flat"`` for none. Log σ and log λ have flat priors.
    rng : int or Generator
        The default seed makes the answer repeatable.
    years, where : optional
        As for `fit_gpd`.
    resolution : float, optional
        The step to which the values are rounded. By default it is found from them.
    thresholds : list of float, optional
        By default ten, with from ½ to 12 storms a year as far as the record has them. Each must
        leave ten peaks.

    Returns
    -------
    ThresholdAverage
        It gives return levels and periods, and plots each threshold's answer.

    See Also
    --------
    select_threshold : Choose one threshold.
    fit_gpd : Fit above a threshold of your own, with covariates if need be.

    References
    ----------
    Northrop, Attalides and Jonathan (2017), *J. R. Statist. Soc. C* 66, 93–120, weight the
    thresholds by cross-validation. Here the weights are equal.

    Examples
    --------
    >>> import evtlearn as evt
    >>> average = evt.average_thresholds(evt.datasets.load("rain"))
    >>> average.return_level(10).round()
            estimate  lower  upper
    period
    10          66.0   59.0   78.0
    """
    source, generator, belief = observations(x), np.random.default_rng(rng), shape_prior(prior)
    years = source.years_of_peaks(per_year, years)
    data = exceedances_of(source, 0.0, lower, per_year, years, where)
    observed_years(data)
    if source.kind(per_year, years) == "maxima":
        raise DataError(
            "The values are one a year, and thresholds need the whole record: use fit_gev. If "
            "they are its peaks, give its length with years=."
        )
    data = with_run(data, run)
    asked = rungs(data) if thresholds is None else as_thresholds(thresholds).to_numpy()
    source.check_threshold(asked.min(), lower)
    lowest = data.at(data.sign * (data.sign * asked).min())
    lowest.require_some()
    notes = [] if thresholds is None else warned(*cautions.of_threshold(lowest))
    lattice = _rounding(lowest, resolution, notes)

    rows, draws, unaided, flat = {}, [], [], shape_prior("flat")
    for threshold in data.sign * np.sort(data.sign * asked):
        moved = data.at(threshold)
        limit, excesses = _excesses(moved, lattice)
        count = int(excesses.counts.sum())
        if count < FEWEST or excesses.values.size < 3:
            if thresholds is None:
                continue
            raise FitError(
                f"The threshold {threshold:g} leaves {count} peaks, of {excesses.values.size} "
                f"different sizes, and {FEWEST} of three sizes are needed. Leave it out."
            )
        if data.sign * limit in rows:
            continue
        assert moved.years is not None
        time = moved.years.sum()
        sigma, xi = draw(excesses, belief, _DRAWS, generator)
        unaided.append(draw(excesses, flat, _DRAWS // 5, generator)[1])
        draws.append(Draws(limit, generator.gamma(count, size=_DRAWS) / time, sigma, xi))
        rows[data.sign * limit] = (count, count / time, np.median(sigma), np.median(xi))
    if not draws:
        raise FitError(
            "The extreme values take fewer than three different sizes, so they show no tail. "
            "Check the data for a cap or heavy rounding."
        )
    if belief.text != flat.text and (dispute := belief.dispute(np.array(unaided))):
        notes += warned(dispute)
    notes += warned(*cautions.of_a_cap(lowest.x[lowest.peaks(lowest.run)], lowest.sign))
    table = pd.DataFrame.from_dict(rows, "index", columns=["n", "rate", "sigma", "xi"])
    table = table.rename_axis("threshold").sort_index()
    return ThresholdAverage(belief.text, tuple(notes), table, tuple(draws), lowest)


def _rounding(lowest: Exceedances, resolution: float | None, notes: list[str]) -> Lattice | None:
    """Find the lattice of the extreme values, and note it."""
    values = lowest.x[lowest.exceeds]
    if resolution is not None:
        lattice, doubts = stated_lattice(values, resolution)
        notes += doubts
    else:
        step = rounding_step(values)
        lattice = None if step is None else lattice_through(values, step)
    if lattice is not None:
        notes.append(f"The values are taken as rounded to steps of {lattice.step:g}.")
    return lattice


def _excesses(data: Exceedances, lattice: Lattice | None) -> tuple[float, Excesses]:
    """Return the threshold, moved to any rounding boundary, and the peaks' excesses over that."""
    peaks, limit = data.x[data.peaks(data.run)], data.threshold[:1]
    if lattice is None or not peaks.size:
        return float(limit[0]), Excesses(*distinct(peaks - limit))
    limit = lattice.boundary(limit, data.x)
    excess = np.maximum(lattice.nearest(peaks) - limit, lattice.step / 2)
    step = lattice.step if lattice.step > _FINE * excess.mean() else 0.0
    return float(limit[0]), Excesses(*distinct(excess), step)
