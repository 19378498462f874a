"""The Anderson–Darling test, with a p-value from the parametric bootstrap."""

import numpy as np

from evtlearn._core.arrays import CHUNK_VALUES, Array, Seed, chunks
from evtlearn._core.checks import check_count
from evtlearn._core.progress import track
from evtlearn.inference.comparison import HypothesisTest
from evtlearn.inference.intervals.bootstrap import keep_successes
from evtlearn.univariate.engine.likelihood import Points
from evtlearn.univariate.engine.tail_model import TailModel


def anderson_darling_test(
    model: TailModel, theta: Array, n_boot: int, rng: Seed, progress: bool
) -> HypothesisTest:
    """Rank the observed A² among those of refits to samples simulated from the fit."""
    check_count("n_boot", n_boot)
    generator = np.random.default_rng(rng)
    simulated = []
    for part in track(chunks(n_boot, model.nobs, 8 * CHUNK_VALUES), "bootstrap", progress):
        size = part.stop - part.start
        points = model.simulate(theta, size, generator)
        simulated.append(_statistic(model, model.estimate_many(points, theta, size), points))
    null, failed = keep_successes(np.concatenate(simulated)[:, None])
    observed = float(_statistic(model, theta[None], model.points)[0])
    pvalue = float((1 + np.sum(null >= observed)) / (1 + null.size))
    return HypothesisTest(f"Anderson–Darling test of the {model.title}", observed, pvalue, failed)


def _statistic(model: TailModel, theta: Array, points: Points) -> Array:
    ordered = np.sort(model.tested_residuals(theta, points), axis=1)
    n = np.count_nonzero(~np.isnan(ordered), axis=1)
    rank = 2 * np.arange(ordered.shape[1]) + 1
    with np.errstate(all="ignore"):
        below, above = np.log(model.standard.cdf(ordered)), np.log(model.standard.sf(ordered))
        return -n - np.nansum(rank * below + (2 * n[:, None] - rank) * above, axis=1) / n
