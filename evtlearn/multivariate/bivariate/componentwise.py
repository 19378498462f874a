"""The likelihood of componentwise block maxima (Coles 2001, section 8.2).

`to_frechet` and `loglik` are the textbook's. `censored_likelihood.row_logliks` does the same sum in
logs, for many parameters and samples at once, and also at ξ = 0.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_choice
from evtlearn.distributions.reduced import expand, reduce
from evtlearn.inference.numerics import differences
from evtlearn.inference.numerics.newton import Box
from evtlearn.inputs.tables import as_frame, complete_rows, missing_note
from evtlearn.multivariate.bivariate.censored_likelihood import Pairs, margin_terms, row_logliks
from evtlearn.multivariate.bivariate.joint_fit import JointFit
from evtlearn.multivariate.bivariate.paired_model import PairedModel, separate_fits
from evtlearn.multivariate.families import Family, family_named
from evtlearn.multivariate.margins.ranks import Lower, oriented
from evtlearn.series.timeline import block_weights
from evtlearn.univariate.engine.likelihood import Points, repeated
from evtlearn.univariate.maxima.gev_many import fit_gev_rows


def to_frechet(x: Array, mu: float, sigma: float, xi: float) -> tuple[Array, Array]:
    """Return x̃ = [1 + ξ(x − μ)/σ]^(1/ξ), which is unit Fréchet, and dx̃/dx."""
    z = (1 + xi * (x - mu) / sigma) ** (1 / xi)
    return z, z ** (1 - xi) / sigma


def loglik(x: Array, y: Array, gev_x: Array, gev_y: Array, family: Family) -> float:
    """Return Σ log g, where g = (V_x V_y − V_xy) exp(−V) and each margin is given as μ, σ, ξ."""
    (x, dx), (y, dy) = to_frechet(x, *gev_x), to_frechet(y, *gev_y)
    v_x, v_y, v_xy = family.V_derivatives(x, y)
    return np.log((v_x * v_y - v_xy) * np.exp(-family.V(x, y)) * dx * dy).sum()


@dataclass(frozen=True, eq=False, kw_only=True)
class ComponentwiseModel(PairedModel):
    """Two GEV margins, joined by a family."""

    two_step: bool

    @property
    def title(self) -> str:  # type: ignore[override]
        """What was fitted to what."""
        return f"The {self.family.name} model of {self.nobs} pairs of maxima"

    @property
    def nobs(self) -> int:  # type: ignore[override]
        """The number of blocks."""
        return len(self.frame)

    @cached_property
    def pairs(self) -> Pairs:
        """Every value that is not missing is exact."""
        z = ((self.frame.to_numpy() - self.origin) / self.scale).T[None]
        return Pairs(np.nan_to_num(z), ~np.isnan(z), np.ones((1, self.nobs)))

    @property
    def search_box(self) -> Box:
        """In two steps, the joint search holds the margins still."""
        return self.box._replace(free=(np.arange(len(self.names)) >= 6) | (not self.two_step))

    def minus_log_cdf(self, theta: Array, j: int, value: Array) -> Array:
        """Return −log G."""
        mu, log_sigma, xi = np.moveaxis(theta[..., 3 * j : 3 * j + 3], -1, 0)
        z = (value - self.origin[j]) / self.scale[j]
        return np.exp(-reduce((z - mu) * np.exp(-log_sigma), xi))

    def value_at(self, theta: Array, j: int, minus_log_cdf: Array) -> Array:
        """Return the GEV's quantiles."""
        mu, log_sigma, xi = theta[3 * j : 3 * j + 3]
        z = mu + np.exp(log_sigma) * expand(-np.log(minus_log_cdf), xi)
        return self.origin[j] + self.scale[j] * z

    def refit(
        self, theta: Array, size: int, rng: np.random.Generator, *, parametric: bool
    ) -> Array:
        """Estimate θ on simulated pairs with the same gaps, or on resampled blocks."""
        pairs = self.pairs.take(np.zeros(size, int))
        if parametric:
            z = (self.simulate(theta, size * self.nobs, rng) - self.origin) / self.scale
            pairs.z[:] = z.reshape(size, -1, 2).transpose(0, 2, 1) * pairs.exact
        else:
            pairs = pairs._replace(weights=block_weights(np.arange(self.nobs), size, rng))
        start = np.tile(theta, (size, 1))
        if self.two_step:
            for j in (0, 1):
                rows = repeated(Points(pairs.z[:, j], pairs.weights * pairs.exact[:, j]))
                start[:, 3 * j : 3 * j + 3] = fit_gev_rows(rows, "mle", None)[0]
                start[:, 3 * j + 1] = np.log(start[:, 3 * j + 1])
        return self.estimate_many(pairs, start, self.search_box)

    def two_step_covariance(self, theta: Array) -> Array:
        """Return the sandwich for the three sets of equations that the steps solve (Joe 2005)."""
        pairs = self.pairs

        def separate(at: Array) -> Array:
            (a, first), (b, second) = (
                margin_terms(pairs, j, at[..., 3 * j :][..., :3]) for j in (0, 1)
            )
            return first + second - a * pairs.exact[:, None, 0] - b * pairs.exact[:, None, 1]

        def equations(rows: Callable[[Array], Array], part: slice) -> tuple[Array, Array]:
            steps = 1e-5 * np.eye(theta.size)[None]
            *_, hessian = differences.derivatives(lambda at: rows(at).sum(-1), theta[None], 1e-4)
            return (rows(theta + steps) - rows(theta - steps))[0, part] / 2e-5, hessian[0, part]

        joint = equations(partial(row_logliks, self.family, pairs), self.dependence_part)
        scores, slopes = zip(equations(separate, slice(0, 6)), joint, strict=True)
        influence = np.linalg.solve(np.vstack(slopes), np.vstack(scores))
        return influence @ influence.T


@dataclass(frozen=True, repr=False, eq=False)
class TwoStepFit(JointFit):
    """A fit whose margins were estimated first."""

    _model: ComponentwiseModel

    @cached_property
    def _covariance(self) -> Array:
        if not self.regular:
            return np.full((self._theta.size,) * 2, np.nan)
        with np.errstate(all="ignore"):
            return self._model.two_step_covariance(self._theta)


def fit_bivariate(
    frame: Data, model: str = "logistic", *, method: str = "mle", lower: Lower = False
) -> JointFit:
    r"""Fit GEV margins and a dependence family to componentwise maxima.

    .. math:: G(x, y) = \exp[-V\{-1/\log G_1(x), -1/\log G_2(y)\}]

    Parameters
    ----------
    frame : DataFrame, array, or two Series in a list
        Two columns, with a row a block. A row with one value missing still informs the other
        margin.
    model : str
        ``"logistic"``, ``"negative_logistic"``, ``"bilogistic"``, ``"dirichlet"``,
        ``"asymmetric_logistic"``, ``"husler_reiss"`` or ``"independent"``.
    method : {"mle", "two_step"}
        Estimate everything at once, or each margin alone and then the dependence. A two-step fit's
        standard errors allow for the first step, and its default intervals are by bootstrap.
    lower : list of columns, or bool
        The variables whose extremes are low, or True for both. Locations, thresholds and levels
        stay in the data's units, and such a variable exceeds a level by falling below it.

    Returns
    -------
    JointFit
        With parameters ``mu1 sigma1 xi1 mu2 sigma2 xi2`` and the family's. Its probabilities are
        per block.

    See Also
    --------
    fit_bivariate_threshold : For all the observations, not only their maxima.
    pickands : The dependence of maxima, with no model.

    References
    ----------
    Tawn (1988), *Biometrika* 75, 397–415. Coles (2001), section 8.2.

    Examples
    --------
    >>> import evtlearn as evt
    >>> fit = evt.fit_bivariate(evt.datasets.load("hartford_albany"))
    >>> round(fit.dependence.alpha, 2)
    0.71
    """
    check_choice("method", method, ("mle", "two_step"))
    family = family_named(model)
    table, signs = oriented(as_frame(frame, 2), lower)
    complete = complete_rows(table, fewest=5)
    empty = np.isnan(table.to_numpy()).all(axis=1)
    origin, scale, shapes = separate_fits(table, fit_gev_rows(table.to_numpy().T, "mle", None))
    joint = ComponentwiseModel(
        family=family,
        frame=table[~empty] if empty.any() else table,
        dependence_at=6,
        signs=signs,
        origin=origin,
        scale=scale,
        two_step=method == "two_step",
    )
    theta, value, warned = joint.estimate(shapes.tolist(), joint.search_box)
    notes = warned + missing_note(int(empty.sum()))
    if halves := int((~complete & ~empty).sum()):
        notes.append(f"{halves} row(s) hold one value, which informs its margin.")
    result = TwoStepFit if joint.two_step else JointFit
    return result(joint, theta, value, method, tuple(notes), not warned)
