"""Adjust the draws for the storms that sites share: an open-faced sandwich (Shaby 2014).

The likelihood takes the variance of the sites' scores to be their information H. If it is really J,
an estimate with the posterior covariance C has errors of covariance C + C(J − H)C. The draws are
stretched about their mean to match. That widens what the sites have in common, narrows their
differences, and leaves alone what only the prior decides.

J comes from the scores summed by year. Only their correlations and one dispersion a parameter are
used, since a short record cannot measure its own variance.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import ndtri, stdtrit

from evtlearn._core.arrays import Array
from evtlearn.errors import warn
from evtlearn.spatial.hierarchical.layer import Layer
from evtlearn.spatial.hierarchical.likelihoods import Excesses
from evtlearn.spatial.hierarchical.records import Blocks
from evtlearn.spatial.hierarchical.surface import SurfaceDraws

_FEWEST_FREEDOM = 5
_FEWEST_STORMS = 300
_CLEAR = 2  # standard errors by which the sites must agree before anything is changed
_LOWEST_XI = -0.15  # the third derivative has no mean from ξ = −1/3 down
_NEGLIGIBLE = 1e-6


class _Linear(NamedTuple):
    """A layer about its mode: z moves v by z @ `root`, and η by `loadings` @ v.

    Each site's information is `factor` @ `factor`.T, and an array has the sites first.
    """

    eta: Array
    factor: Array
    loadings: Array
    root: Array

    @classmethod
    def of(cls, layer: Layer, draws: Sequence[SurfaceDraws]) -> "_Linear":
        theta = np.log(np.median(np.hstack([each.hyper for each in draws]), axis=0))
        v, quadratic = layer.mode(theta)
        gaussian = layer.approximate(theta[None], quadratic)
        information = quadratic.information.transpose(2, 0, 1)
        factor = np.linalg.cholesky(information + _NEGLIGIBLE**2 * np.eye(len(draws)))
        eta = layer.eta(gaussian.loadings, v[None])[0]
        return cls(eta, factor, gaussian.loadings[0], gaussian.root[0])

    def scaled(self, changes: Array) -> Array:
        """Take changes of η, (parameters, sites, any), to rows in units of the model's errors."""
        return np.einsum("sab,asn->bsn", self.factor, changes).reshape(-1, changes.shape[-1])


def allow_for_sharing(
    layers: Sequence[Layer], found: Sequence[SurfaceDraws], peaks: list[Array], blocks: Blocks
) -> tuple[Sequence[SurfaceDraws], str]:
    """Return the draws of log σ, ξ and log λ, adjusted if need be, and a note of what was done."""
    if blocks.freedom < _FEWEST_FREEDOM:
        note = (
            "The record is too short to measure the storms that sites share, so the intervals take "
            "the sites as independent and may be too narrow. Use at least two full years."
        )
        warn(note)
        return found, note
    parts = found[:2], found[2:]
    linear = [_Linear.of(*each) for each in zip(layers, parts, strict=True)]
    scores, dispersion = _block_scores(linear[0], peaks, blocks)
    if _agreement(scores, blocks) < _CLEAR:
        return found, f"Compared by {blocks.name}, the sites show no sign of sharing storms."

    # The variance is itself estimated, so the limits are those of Student's t.
    student = (stdtrit(blocks.freedom, 0.975) / ndtri(0.975)) ** 2
    scale = np.repeat(np.sqrt(student * dispersion), len(peaks))
    moves = _stretch(linear, parts, scores.reshape(len(scores), -1), scale)
    adjusted = []
    for layer, line, draws, z in zip(layers, linear, parts, moves, strict=True):
        v = z @ line.root
        adjusted += [
            replace(each, values=each.values + v @ loadings.T, coefficients=each.coefficients + b)
            for each, loadings, b in zip(draws, line.loadings, layer.effects(v), strict=True)
        ]
    adjusted[:2] = _skewed(adjusted[:2], found[1])
    note = f"The intervals allow for shared storms, by a sandwich over {blocks.name}; DIC does not."
    sizes = scores[:, :2]
    worth = blocks.cells.size * (sizes**2).sum() / max((sizes.sum(axis=2) ** 2).sum(), _NEGLIGIBLE)
    if worth < _FEWEST_STORMS:
        doubt = (
            f"The sites share so many storms that their excesses are worth about {worth:.0f} "
            "independent ones, and then upper limits are often too low. Use more years or a less "
            "extreme threshold, or ask for level=0.99."
        )
        warn(doubt)
        note += f" {doubt}"
    return adjusted, note


def _block_scores(sizes: _Linear, peaks: list[Array], blocks: Blocks) -> tuple[Array, Array]:
    """Return the centred scores, (blocks, 3, sites), and each parameter's dispersion in time."""
    site = np.repeat(np.arange(len(peaks)), [each.size for each in peaks])
    single = Excesses(np.concatenate(peaks), np.ones(site.size), site, len(peaks)).scores(sizes.eta)
    single = np.linalg.solve(sizes.factor[site], single.T[..., None])[..., 0].T
    counts = blocks.totals(np.ones(site.size))
    # Back in units of one excess, so that a site weighs as much as its record.
    single = single * sizes.factor[site, 0, 0]
    pairs = [blocks.centred(blocks.totals(each), counts, blocks.totals(each**2)) for each in single]
    pairs.append(blocks.centred(counts, blocks.observed, counts))
    scores = np.stack([each for each, _ in pairs], axis=1)
    expected = np.maximum([each for _, each in pairs], _NEGLIGIBLE)
    return scores, (scores**2).sum(axis=(0, 2)) / expected


def _agreement(scores: Array, blocks: Blocks) -> float:
    """Return the sum of the products of different sites' scores, in its standard errors."""
    squares = scores**2
    products = (scores.sum(axis=2) ** 2 - squares.sum(axis=2)).sum()
    variance = 2 * (squares.sum(axis=2) ** 2 - (squares**2).sum(axis=2)).sum()
    return products / np.sqrt(max(variance, _NEGLIGIBLE) * (1 + blocks.parts / blocks.freedom))


def _stretch(
    linear: Sequence[_Linear], parts: Sequence[Sequence[SurfaceDraws]], scores: Array, scale: Array
) -> list[Array]:
    """Return how far each draw moves in each layer's z, with a row a draw."""
    response = block_diag(*(each.scaled(each.loadings @ each.root.T) for each in linear))
    # In each of these directions the data supply the share `informed`² of the precision.
    directions, informed, back = np.linalg.svd(response, full_matrices=False)
    kept = informed > _NEGLIGIBLE
    directions, informed, back = directions[:, kept], informed[kept], back[kept]

    lengths = np.linalg.norm(scores, axis=0)
    unknown = lengths < _NEGLIGIBLE  # as for a site seen in one block, which stays independent
    seen = directions * informed
    rows = np.vstack([scores * (scale / np.where(unknown, np.inf, lengths)) @ seen, seen[unknown]])
    variances, axes = np.linalg.eigh(np.diag(1 - informed**2) + rows.T @ rows)
    change = axes * (np.sqrt(variances.clip(0)) - 1) @ axes.T

    values = [np.array([each.values.T for each in draws]) for draws in parts]
    away = np.vstack([line.scaled(each) for line, each in zip(linear, values, strict=True)]).T
    z = (away - away.mean(axis=0)) @ (directions / informed) @ change @ back
    return np.split(z, [len(linear[0].root)], axis=1)


def _skewed(sizes: list[SurfaceDraws], sampled_xi: SurfaceDraws) -> list[SurfaceDraws]:
    """Give the regional ξ the skew that goes with its new spread, and keep its median.

    The GPD's profile ℓ has ℓ‴/|ℓ″| ≈ 8/(1 + 3ξ), so it is nearly quadratic in g, where
    ξ − ξ̂ = (exp(cg) − 1)/c and c is a third of that. A linear stretch dilutes c, and would leave
    the upper limits too low.
    """
    xi, before = sizes[1].values.mean(axis=1), sampled_xi.values.mean(axis=1).std()
    if sampled_xi.surface.design.fixed is not None or xi.std() <= before:
        return sizes
    g, centred = xi - np.median(xi), xi - xi.mean()
    c = 8 / 3 / (1 + 3 * max(xi.mean(), _LOWEST_XI)) * (1 - before / xi.std())
    extra, slope = np.expm1(c * g) / c - g, centred / (centred @ centred)

    def moved(draws: Array) -> Array:
        return draws + np.outer(extra, slope @ draws)

    return [
        replace(each, values=moved(each.values), coefficients=moved(each.coefficients))
        for each in sizes
    ]
