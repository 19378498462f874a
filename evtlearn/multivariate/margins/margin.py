"""The distribution of each variable alone, and the move to a common scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Labelled, Seed, Values, labelled_like
from evtlearn._core.checks import as_floats, check_choice, check_fraction
from evtlearn.distributions import GPD, Reflected
from evtlearn.errors import DataError
from evtlearn.inputs.observations import observations
from evtlearn.inputs.tables import as_frame
from evtlearn.multivariate.margins.ranks import Lower, oriented, tied_ranks
from evtlearn.multivariate.margins.scales import scale_named
from evtlearn.univariate.engine.resolution import without_advice
from evtlearn.univariate.maxima.gev import fit_gev
from evtlearn.univariate.peaks.gpd import fit_gpd


class Margin:
    """One variable's distribution, as a transform to and from a standard scale.

    The scales are ``"uniform"``, ``"frechet"``, ``"exponential"``, ``"laplace"``, ``"gumbel"`` and
    ``"normal"``. Missing values stay missing.
    """

    _sign = 1.0

    def _probabilities(self, x: Array) -> tuple[Array, Array]:
        raise NotImplementedError

    def _values(self, below: Array, above: Array) -> Array:
        raise NotImplementedError

    def to_scale(self, x: Values, scale: str) -> Labelled:
        """Transform values in the data's units to a standard scale.

        Parameters
        ----------
        x : float, array or Series
            Values in the data's units.
        scale : str
            One of the scales of `Margin`.

        Returns
        -------
        float, array or Series
            Values on that scale.
        """
        with np.errstate(all="ignore"):
            below, above = self._probabilities(as_floats(x))
            chances = (below, above) if self._sign > 0 else (above, below)
            return labelled_like(x, scale_named(scale).quantile(*chances))

    def from_scale(self, z: Values, scale: str) -> Labelled:
        """Transform values on a standard scale back to the data's units.

        Parameters
        ----------
        z : float, array or Series
            Values on the standard scale.
        scale : str
            One of the scales of `Margin`.

        Returns
        -------
        float, array or Series
            Values in the data's units.
        """
        with np.errstate(all="ignore"):
            mild, extreme = scale_named(scale).probabilities(as_floats(z))
            chances = (mild, extreme) if self._sign > 0 else (extreme, mild)
            return labelled_like(z, self._values(*chances))

    def cdf(self, x: Values) -> Labelled:
        """Return P(X ≤ x); at a tied value, the middle of the jump.

        Parameters
        ----------
        x : float, array or Series
            Values in the data's units.

        Returns
        -------
        float, array or Series
            The probabilities.
        """
        with np.errstate(all="ignore"):
            return labelled_like(x, self._probabilities(as_floats(x))[0])

    def sf(self, x: Values) -> Labelled:
        """Return one minus `cdf`, at full precision however small it is.

        Parameters
        ----------
        x : float, array or Series
            Values in the data's units.

        Returns
        -------
        float, array or Series
            The probabilities.
        """
        return labelled_like(x, self._probabilities(as_floats(x))[1])

    def quantile(self, p: Values) -> Labelled:
        """Return the value with `cdf` p. For p near 1, `isf` keeps more digits.

        Parameters
        ----------
        p : float, array or Series
            Probabilities.

        Returns
        -------
        float, array or Series
            Values in the data's units.
        """
        below = _as_probabilities(p)
        with np.errstate(all="ignore"):
            return labelled_like(p, self._values(below, 1 - below))

    def isf(self, p: Values) -> Labelled:
        """Return the value exceeded with probability p.

        Parameters
        ----------
        p : float, array or Series
            Probabilities.

        Returns
        -------
        float, array or Series
            Values in the data's units.
        """
        above = _as_probabilities(p)
        with np.errstate(all="ignore"):
            return labelled_like(p, self._values(1 - above, above))


@dataclass(frozen=True, eq=False)
class GEVMargin(Margin):
    """A margin that is a fitted GEV, `distribution`."""

    distribution: Any

    def _probabilities(self, x: Array) -> tuple[Array, Array]:
        return self.distribution._cdf(x), self.distribution._sf(x)

    def _values(self, below: Array, above: Array) -> Array:
        return np.where(
            below < 0.5, self.distribution._quantile(below), self.distribution._isf(above)
        )


@dataclass(frozen=True, eq=False, repr=False)
class EmpiricalMargin(Margin):
    """A margin by ranks, joined by straight lines, and perhaps with a GPD tail.

    Attributes
    ----------
    tail : GPD or None
        The distribution above the threshold. Without one, nothing is rarer than the largest value.
    fraction : float
        The probability of the tail.
    """

    _knots: Array
    _heights: Array
    tail: GPD | None = None
    fraction: float = 0.0

    def __repr__(self) -> str:
        tail = f", with a share {self.fraction:.4g} in the tail {self.tail}" if self.tail else ""
        return f"<Empirical margin{tail}>"

    def _probabilities(self, x: Array) -> tuple[Array, Array]:
        below = np.interp(x, self._knots, self._heights)
        if self.tail is None:
            return below, 1 - below
        above = np.where(x > self.tail.threshold, self.fraction * self.tail._sf(x), 1 - below)
        return np.where(x > self.tail.threshold, 1 - above, below), above

    def _values(self, below: Array, above: Array) -> Array:
        body = np.interp(below, self._heights, self._knots)
        if self.tail is None:
            return body
        return np.where(above < self.fraction, self.tail._isf(above / self.fraction), body)


@dataclass(frozen=True, eq=False)
class LowerMargin(Margin):
    """The margin of a variable whose extremes are low, from that of its negative, `negated`."""

    negated: Any
    _sign = -1.0

    @property
    def tail(self) -> Reflected | None:
        """The distribution below the threshold, if there is one."""
        return None if self.negated.tail is None else Reflected(self.negated.tail)

    @property
    def fraction(self) -> float:
        """The probability of the tail."""
        return self.negated.fraction

    @property
    def distribution(self) -> Reflected:
        """The distribution of the minima, for ``kind="gev"``."""
        return Reflected(self.negated.distribution)

    def _probabilities(self, x: Array) -> tuple[Array, Array]:
        return self.negated._probabilities(-x)[::-1]

    def _values(self, below: Array, above: Array) -> Array:
        return -self.negated._values(above, below)


def empirical_margin(values: Array, tail: GPD | None = None) -> EmpiricalMargin:
    """Give each distinct value its average rank over n + 1, up to the tail's threshold."""
    knots, counts = np.unique(values, return_counts=True)
    heights = tied_ranks(counts)
    if tail is None:
        return EmpiricalMargin(knots, heights)
    body = knots <= tail.threshold
    fraction = counts[~body].sum() / (values.size + 1)
    # The last knot lies just above the threshold, since values tied there belong to the body.
    join = np.nextafter(tail.threshold, np.inf)
    return EmpiricalMargin(
        np.append(knots[body], join), np.append(heights[body], 1 - fraction), tail, float(fraction)
    )


@without_advice()
def fit_margin(
    x: Values,
    kind: str = "tail",
    *,
    quantile: float = 0.95,
    threshold: float | None = None,
    lower: bool = False,
) -> Margin:
    r"""Estimate one variable's distribution, to transform it to a standard scale and back.

    Parameters
    ----------
    x : Series or array
        The sample. Missing values are left out.
    kind : {"tail", "ranks", "gev"}
        ``"ranks"`` gives the value of rank i among n the probability i/(n + 1). Tied values share
        their average rank, so many zeros all sit in the middle of the probability that they hold.
        ``"tail"`` does the same up to a threshold u, with k values above it, and beyond that

        .. math:: 1 - F(x) = \frac{k}{n + 1} [1 + \xi (x - u)/\sigma]^{-1/\xi}.

        ``"gev"`` is for block maxima.
    quantile, threshold : float
        Where the tail starts: at this quantile, unless a threshold is given.
    lower : bool
        Model the lower tail, so that low values are large on a standard scale. `quantile` counts
        from the mild end. The threshold is in the data's units, and ``cdf`` is still P(X ≤ x).

    Returns
    -------
    Margin
        The distribution, with `to_scale` and `from_scale`.

    See Also
    --------
    standardise : Transforms every column of a table.

    References
    ----------
    Coles and Tawn (1991), *J. R. Statist. Soc. B* 53, 377–392.

    Examples
    --------
    >>> fit_margin([0, 0, 0, 5], "ranks").cdf([0, 5]).tolist()
    [0.4, 0.8]
    """
    check_choice("kind", kind, ("tail", "ranks", "gev"))
    values = observations(x).values
    values = values[~np.isnan(values)]
    if np.unique(values).size < 2:
        raise DataError("The values are constant or all missing, so they have no margin.")
    sign = -1.0 if lower else 1.0
    fitted: Any = None
    if kind == "gev":
        fitted = fit_gev(values, lower=lower).distribution()
    elif kind == "tail":
        check_fraction("quantile", quantile)
        limit = sign * np.quantile(sign * values, quantile) if threshold is None else threshold
        # Only the estimate is kept, so the order of the values, and any storms, do not matter.
        fitted = fit_gpd(np.sort(values), limit, lower=lower).distribution()
    upper: Any = fitted.negated if isinstance(fitted, Reflected) else fitted
    margin = GEVMargin(upper) if kind == "gev" else empirical_margin(sign * values, upper)
    return LowerMargin(margin) if lower else margin


def standardise(
    frame: Data,
    scale: str = "uniform",
    kind: str = "ranks",
    *,
    quantile: float = 0.95,
    ties: str = "average",
    rng: Seed = None,
    lower: Lower = False,
) -> pd.DataFrame:
    """Transform every column to one standard scale, which leaves only their dependence.

    Parameters
    ----------
    frame : DataFrame or array
        A column a variable.
    scale : str
        One of the scales of `Margin`.
    kind, quantile : optional
        As for `fit_margin`.
    ties : {"average", "random"}
        With ranks, ``"random"`` spreads tied values in a random order. That makes each margin
        exact, but weakens the dependence among them.
    rng : int or Generator, optional
        The seed.
    lower : list of columns, or bool
        The variables whose low values are to be large on the scale, or True for all.

    Returns
    -------
    DataFrame
        The same rows and columns, on that scale.

    See Also
    --------
    fit_margin : One margin, which can also transform back.

    Examples
    --------
    >>> standardise([[1, 30], [2, 10], [3, 20]]).to_numpy().tolist()
    [[0.25, 0.75], [0.5, 0.25], [0.75, 0.5]]
    """
    check_choice("ties", ties, ("average", "random") if kind == "ranks" else ("average",))
    table, _ = oriented(as_frame(frame), lower)
    if ties == "random":
        generator = np.random.default_rng(rng)
        table = table.rank(method="dense") + generator.uniform(0.1, 0.9, table.shape)
    columns = {
        name: fit_margin(column, kind, quantile=quantile).to_scale(column.to_numpy(), scale)
        for name, column in table.items()
    }
    return pd.DataFrame(columns, index=table.index)


def _as_probabilities(p: Values) -> Array:
    values = as_floats(p, "probabilities")
    if ((values < 0) | (values > 1)).any():
        raise DataError("Probabilities must lie between 0 and 1 (0.95, not 95).")
    return values
