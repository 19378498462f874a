"""Fit a max-stable process by pairwise likelihood."""

from itertools import product
from typing import Any

import numpy as np

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_choice
from evtlearn._core.limits import check_size
from evtlearn.errors import DataError, FitError, warn
from evtlearn.spatial.max_stable.model import PairwiseModel
from evtlearn.spatial.max_stable.processes import BrownResnick, Schlather, Smith
from evtlearn.spatial.max_stable.result import MaxStableFit
from evtlearn.spatial.pairs.madograms import pair_madograms
from evtlearn.spatial.sites import network

_PROCESSES: dict[str, Any] = {process.name: process for process in (Smith, Schlather, BrownResnick)}
_MOST_TERMS = 50_000_000  # about 20 minutes


def fit_max_stable(
    maxima: Data,
    coords: Data,
    model: str = "brown_resnick",
    *,
    max_distance: float = np.inf,
    lower: bool = False,
) -> MaxStableFit:
    r"""Fit a max-stable process to block maxima at many sites.

    Each site is put on the unit Fréchet scale by its ranks, and the fit maximises

    .. math:: \sum_t \sum_{i<j} \log g(z_{ti}, z_{tj}; h_{ij}).

    The pairs are not independent, so the covariance is the sandwich in jackknife form, with the
    blocks independent. The sites are ranked afresh as each of up to 40 groups of blocks is left
    out, since standard errors that take the ranks as known are a third too small. Ranks also bias
    the estimates, by about 5% with 200 blocks, so the errors include the jackknife's measure of
    that bias.

    Parameters
    ----------
    maxima, coords : DataFrame
        As for `madogram`. A pair is left out of the blocks in which it is incomplete.
    model : {"brown_resnick", "schlather", "smith"}
        The process.
    max_distance : float
        Use only the pairs this close, which saves time and often loses nothing.
    lower : bool
        The values are block minima, and the process is that of their negatives.

    Returns
    -------
    MaxStableFit
        The estimates with their standard errors, and the fitted ``process``.

    See Also
    --------
    madogram : The extremal coefficient of each pair, with no model.
    BrownResnick : The default process.

    References
    ----------
    Padoan, Ribatet and Sisson (2010), *J. Amer. Statist. Assoc.* 105, 263–277.

    Examples
    --------
    >>> import evtlearn as evt
    >>> places = [[0], [1], [3], [7]]
    >>> fields = evt.Smith(2).sample(places, 1000, rng=1)
    >>> round(evt.fit_max_stable(fields, places, "smith").process.range)
    2
    """
    check_choice("model", model, _PROCESSES)
    table, between = network(maxima, coords, lower)
    empirical = pair_madograms(table, between)
    used = (empirical["distance"] <= max_distance).to_numpy() & empirical["nu"].notna().to_numpy()
    remedy = "Lower max_distance, which often loses nothing, or use fewer sites."
    check_size(int(used.sum()) * len(table), _MOST_TERMS, "terms (pairs by blocks)", remedy)
    i, j = (sites[used] for sites in np.triu_indices(len(between), 1))
    pairwise = PairwiseModel(
        _PROCESSES[model], table.dropna(how="all").to_numpy(), (i, j), between[i, j]
    )
    if np.unique(pairwise.distance.round(9)).size < len(pairwise.names):
        raise DataError(
            "Too few different distances to fit this process: add sites, or raise max_distance."
        )

    optimum = pairwise.search(_nearest_start(pairwise, empirical["theta"].to_numpy()[used]))
    if not optimum.converged[0]:
        raise FitError(
            f"The pairwise likelihood of the {model} process has no maximum: try another."
        )
    notes = ["The likelihood is pairwise, and the standard errors allow for that."]
    regular = bool(optimum.interior[0])
    if not regular:
        notes.append(
            f"The fit ends on a boundary of the {model} process, so standard errors are withheld."
        )
        warn(notes[-1])
    theta, loglik = optimum.theta[0], float(optimum.value[0])
    return MaxStableFit(pairwise, theta, loglik, "mle", tuple(notes), regular, _empirical=empirical)


def _nearest_start(model: PairwiseModel, coefficients: Array) -> Array:
    """Return the point of a coarse grid whose θ(h) is nearest to the pairs' own coefficients."""
    starts = np.array(list(product(np.arange(-6, 6, 0.5), (-1.0, 0, 1.5))))[:, : len(model.names)]
    curves = (model.process(*model.natural(s)).extremal_coefficient(model.distance) for s in starts)
    return starts[np.argmin([np.sum((curve - coefficients) ** 2) for curve in curves])]
