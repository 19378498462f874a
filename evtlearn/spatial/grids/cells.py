"""The NumPy work behind `fit_gev_grid`: a block of cells in, a row of results for each out."""

from functools import cached_property, partial

import numpy as np

from evtlearn._core.arrays import CHUNK_VALUES, Array, chunks
from evtlearn._core.progress import track
from evtlearn.distributions.reduced import expand
from evtlearn.inference.intervals.limits import normal_roots
from evtlearn.inference.intervals.profile import batch_limits
from evtlearn.inference.numerics import differences
from evtlearn.inference.numerics.newton import Derivatives
from evtlearn.inputs.block_length import blocks_observed
from evtlearn.spatial.grids.cautions import doubt_fits
from evtlearn.spatial.grids.request import STATUSES, Request
from evtlearn.spatial.grids.trend import solve_trend, trend_box, trend_derivatives
from evtlearn.univariate.engine.batch import rows_with_codes, screen
from evtlearn.univariate.engine.likelihood import Points, loglik_derivatives, stationary_layout
from evtlearn.univariate.engine.lmoments import gev_start
from evtlearn.univariate.engine.solver import solve
from evtlearn.univariate.engine.status import Status
from evtlearn.univariate.maxima.gev_many import fit_gev_rows


def fit_cells(block: Array, *covariate: Array, request: Request) -> Array:
    """Fit along the last axis, a few cells at a time so that memory does not grow with them.

    A `covariate` is two arrays that broadcast to the cells: its values, and `at`.
    """
    shape, length = block.shape[:-1] or (1,), block.shape[-1]
    inputs = [block, covariate[0], np.asarray(covariate[1])[..., None]] if covariate else [block]
    results = np.full((np.prod(shape), request.width), np.nan)
    for part in track(chunks(len(results), length, 20 * CHUNK_VALUES), "fitting", request.progress):
        cells = np.unravel_index(np.arange(part.start, part.stop), shape)
        with np.errstate(all="ignore"):
            _fit_rows(results[part], request, *(_rows(each, shape, cells) for each in inputs))
    doubt_fits(results, block, covariate[0] if covariate else None, request)
    return results.reshape(*block.shape[:-1], request.width)


def _rows(values: Array, shape: tuple[int, ...], cells: tuple[Array, ...]) -> Array:
    """Return a row for each of these cells, or one row if all cells share it."""
    length = values.shape[-1]
    if values.size == length:
        return values.reshape(1, length).astype(float)
    return np.broadcast_to(values, (*shape, length))[cells].astype(float)


def _fit_rows(results: Array, request: Request, x: Array, *covariate: Array) -> None:
    """Screen the rows, fit those that pass, and write a row of `results` for each."""
    facts, per_year = {}, np.full(len(x), request.per_year)
    if request.months is not None:
        per_year = facts["blocks_per_year"] = blocks_observed(x, request.months, request.per_year)
    coded, empty = rows_with_codes(x), np.isnan(x).all(axis=1)
    if covariate:
        values, at = covariate
        lacking = np.isnan(values) & ~np.isnan(x)
        facts |= {"covariate_at": at[:, 0], "covariate_missing": lacking.sum(axis=1)}
        x = np.where(lacking, np.nan, x)
    status, facts["nobs"] = screen(x, len(request.parameters) - (request.xi is not None))
    if covariate:
        _screen_covariate(np.where(np.isnan(x), np.nan, values), status)
    status[empty], status[coded] = STATUSES.index("empty"), STATUSES.index("missing_code")
    for name, fact in (facts | {"status": status}).items():
        results[:, request.names.index(name)] = fact

    fitted = [k for k, name in enumerate(request.names) if name not in request.facts]
    fitted += range(len(request.names), request.width)
    # A profile search has one function for all its rows, so each length of year has its own.
    for blocks in np.unique(per_year[status == Status.OK]):
        rows = np.flatnonzero((status == Status.OK) & (per_year == blocks))
        own = (each if len(each) == 1 else each[rows] for each in covariate)
        asked, signed = request._replace(per_year=blocks), request.sign * x[rows]
        results[rows[:, None], fitted] = (
            _by_lmoments(asked, signed)
            if request.method == "pwm"
            else _CellFits(asked, signed, *own).table()
        )


def _by_lmoments(request: Request, x: Array) -> Array:
    """Return what `_CellFits.table` does, for L-moments, which have no standard errors."""
    estimates, loglik, status, _ = fit_gev_rows(x, "pwm", request.xi)
    mu, sigma, xi = estimates.T[..., None]
    levels = request.sign * (mu + sigma * expand(request.variates + np.log(request.per_year), xi))
    stderr = np.full_like(estimates, np.nan)
    return np.column_stack([request.sign * mu, sigma, xi, stderr, loglik, status, levels])


def _screen_covariate(own: Array, status: Array) -> None:
    """Give a status to the rows that their covariate spoils; it is NaN where they have no value."""
    verdict = screen(own, 0)[0]
    # If the covariate is constant where a cell has values, every slope fits it equally well.
    status[(verdict == Status.CONSTANT) & (status == Status.OK)] = Status.NO_MAXIMUM
    status[verdict == Status.INFINITE] = Status.INFINITE
    status[rows_with_codes(own)] = STATUSES.index("missing_code")


class _CellFits:
    """GEV fits to rows of sign × x, each standardised by its own origin and scale.

    θ is μ, any slope, log σ and ξ. It is NaN in a row with no estimate.

    Attributes
    ----------
    t, spread
        Any covariate, measured from `at` in units of its spread.
    found
        The rows that have an estimate.
    """

    def __init__(self, request: Request, x: Array, *covariate: Array) -> None:
        self.request, present = request, ~np.isnan(x)
        free, residuals = (True, True, request.xi is None), x
        if covariate:
            values, at = covariate
            t, centre, self.spread = _standardised(values, present)
            slope = _slopes(x, t, present)
            residuals = x - slope[:, None] * t
        origin, scale, shape = gev_start(residuals, request.xi)
        constant = ~(scale > 1e-13 * np.nanmax(np.abs(x), axis=1))
        self.origin, self.scale = np.where(constant, 0.0, origin), np.where(constant, 1.0, scale)
        z = (x - self.origin[:, None]) / self.scale[:, None]
        weights = 1.0 if present.all() else 1.0 * present
        self.points = Points(np.nan_to_num(z), weights, weights)

        start = np.zeros((len(x), len(request.parameters)))
        start[:, -1] = np.where(constant, 0.0, shape) if request.xi is None else request.xi
        self.layout = stationary_layout(free)
        self.box = trend_box(free) if covariate else self.layout.box
        if covariate:
            start[:, 1] = slope / self.scale
            solution = solve_trend(self.points, t, free, start)
            # The search is best at the covariate's centre, but a level is simplest at `at`.
            shift = (at[:, 0] - centre) / self.spread
            self.answerable = np.isfinite(shift)
            shift = np.where(self.answerable, shift, 0.0)
            solution.theta[:, 0] += shift * solution.theta[:, 1]
            self.t = t - shift[:, None]
        else:
            solution = solve(self.points, self.layout, start)
        solution.status[constant] = Status.CONSTANT
        self.theta, self.status = solution.estimates(), solution.status
        self.found = np.flatnonzero(self.status <= Status.LOCAL)
        loglik = solution.loglik - present.sum(axis=1) * np.log(self.scale)
        self.loglik = np.where(self.status <= Status.LOCAL, loglik, np.nan)

    def table(self) -> Array:
        """Return a row a cell, in the order of the request's names, without its facts."""
        (estimates, stderr), levels = (
            self._parameters(),
            self._levels().reshape(len(self.theta), -1),
        )
        if self.request.trend:
            for each in estimates[:, :1], stderr[:, :1], levels:
                each[np.broadcast_to(~self.answerable, len(each))] = np.nan
        return np.column_stack([estimates, stderr, self.loglik, self.status, levels])

    def _derivatives(self, theta: Array, k: Array) -> Derivatives:
        """Differentiate the log-likelihoods of the `k`-th of the rows that have an estimate."""
        if self.request.trend:
            return trend_derivatives(self.points, self.t, theta, self.found[k])
        return loglik_derivatives(self.points.take(self.found[k]), self.layout, theta)

    @cached_property
    def _inverse_information(self) -> Array:
        """One matrix for each row with an estimate; a fixed ξ has zeros."""
        each, free = np.arange(self.found.size), np.flatnonzero(self.box.free)
        inverse, block = np.zeros((each.size, *self.theta.shape[1:] * 2)), np.ix_(each, free, free)
        if each.size:
            inverse[block] = np.linalg.inv(
                -self._derivatives(self.theta[self.found], each)[2][block]
            )
        return inverse

    @cached_property
    def _covariance(self) -> Array:
        """The covariance of θ in every row, with NaN where Wald standard errors are invalid."""
        covariance = np.full((len(self.theta), *self.theta.shape[1:] * 2), np.nan)
        covariance[self.found] = self._inverse_information
        covariance[self.status == Status.NONREGULAR] = np.nan
        return covariance

    def _parameters(self) -> tuple[Array, Array]:
        """Return the estimates in the user's units, and their standard errors."""
        unit, sigma = self.request.sign * self.scale, self.scale * np.exp(self.theta[:, -2])
        # The derivative of each parameter in its own entry of θ
        location = [unit, unit / self.spread] if self.request.trend else [unit]
        slopes = np.column_stack([*location, sigma, np.ones(sigma.size)])
        estimates = self.theta * slopes
        estimates[:, 0] += self.request.sign * self.origin
        estimates[:, -2] = sigma
        return estimates, np.sqrt(self._covariance.diagonal(0, 1, 2)) * np.abs(slopes)

    def _levels(self) -> Array:
        """Return the levels and any limits, by cell, then by `level_names`, then by period."""
        request = self.request
        z = np.empty((len(self.theta), len(request.level_names), request.variates.size))
        for k, variate in enumerate(request.variates + np.log(request.per_year)):
            level = partial(self._level, variate=variate)
            z[:, 0, k] = level(self.theta)
            if request.ci:
                roots = request.sign * normal_roots(request.level)
                z[:, 1:, k] = np.transpose([self._limit(level, root) for root in roots])
        return request.sign * (self.origin[:, None, None] + self.scale[:, None, None] * z)

    def _level(self, theta: Array, variate: float) -> Array:
        """Return the standardised level with this Gumbel variate, where the covariate is `at`."""
        return theta[..., 0] + np.exp(theta[..., -2]) * expand(variate, theta[..., -1])

    def _limit(self, level: differences.Function, root: float) -> Array:
        """Return the limit of a level that lies `root` standard normal deviations away."""
        if self.request.ci == "delta":
            slopes = differences.gradient(level, self.theta)
            variance = np.einsum("cj,cjk,ck->c", slopes, self._covariance, slopes)
            return level(self.theta) + root * np.sqrt(variance)
        limit = np.full(len(self.theta), np.nan)
        if self.found.size:
            theta, inverse = self.theta[self.found], self._inverse_information
            limit[self.found] = batch_limits(
                self._derivatives, level, theta, inverse, self.box, root
            )
        return limit


def _standardised(values: Array, present: Array) -> tuple[Array, Array, Array]:
    """Return a covariate with mean 0 and variance 1 where it is used, its mean and its spread."""
    used = np.where(present if len(values) > 1 else present.any(axis=0), values, np.nan)
    centre, spread = np.nanmean(used, axis=1), np.nanstd(used, axis=1)
    return np.nan_to_num((used - centre[:, None]) / spread[:, None]), centre, spread


def _slopes(x: Array, t: Array, present: Array) -> Array:
    """Regress each row on its covariate."""
    centred = present * (t - (np.vecdot(present, t) / present.sum(axis=1))[:, None])
    return np.nansum(centred * x, axis=1) / np.vecdot(centred, centred)
