"""One hazard curve from one sample, on arrays in which extreme means large."""

from dataclasses import dataclass, replace

import numpy as np

from evtlearn._core.arrays import Array
from evtlearn.errors import DataError, FitError
from evtlearn.multivariate.hazard import rays, tails
from evtlearn.multivariate.hazard.rays import RAYS, Radii

_COMMONEST = 0.04
_FEWEST_ROWS = 200


@dataclass(frozen=True)
class CurveSettings:
    """How to estimate a curve.

    Attributes
    ----------
    probability
        Of the event, in one row.
    third_level
        The level that a third variable must exceed, if there is one.
    subset
        Whether that is met by keeping only such rows, or by the conditional model.
    run
        If periods count events, the number of quiet rows that ends one.
    floors
        For each variable, the top of the values that are tied at its minimum.
    shares
        The share of each variable that its averaged tail is fitted to. A bootstrap keeps them,
        since the copies in a resample would fail the test that chose them.
    rng
        In a bootstrap, what draws the averaged tails' priors.
    """

    probability: float
    method: str
    kind: str
    quantile: float
    third_level: float | None
    subset: bool
    run: int | None
    floors: tuple[float, ...]
    shares: tuple[float, ...] = (0.0, 0.0)
    rng: np.random.Generator | None = None


def curve_points(values: Array, settings: CurveSettings, position: Array) -> Array:
    """Return the curve, a row a ray, from values with a column a variable, at these time steps."""
    rows, share = np.arange(len(values)), None
    if settings.third_level is not None:
        beyond = values[:, 2] > settings.third_level
        share = float(beyond.mean())
        rows = rows[beyond] if settings.subset else rows
    if rows.size < _FEWEST_ROWS or share == 0:
        raise FitError(
            f"Too few rows: {0 if share == 0 else rows.size}, where {_FEWEST_ROWS} "
            "are needed. Use a longer record, or a lower quantile in given=."
        )
    modelled_share = None if settings.subset else share
    probability = settings.probability * len(values) / rows.size
    if probability / (modelled_share or 1) > _COMMONEST:
        raise DataError(
            f"The event would fill a share {probability / (modelled_share or 1):.3g} of the rows "
            "that can hold it (p/r), which is not extreme. Ask for a longer period, check "
            "per_year=, or lower the quantile in given=."
        )

    margins, scores = standardised(values[rows, : 3 if modelled_share else 2], settings)
    radii = _radii(scores, settings, modelled_share)
    minus_log_p = np.full(RAYS.size, -np.log(probability))
    if settings.run is not None:
        met = values[rows, 2] > settings.third_level if modelled_share else True
        minus_log_p += _log_extremal_index(scores[:2] * met + 1e-9, position[rows], settings)
    if settings.kind == "or":
        x, y = _either(radii, float(minus_log_p[0]))
    else:
        x, y = radii(minus_log_p) * [RAYS, 1 - RAYS]
        if settings.method == "auto":
            # Only rounding is left to remove along a flat part.
            x, y = np.maximum.accumulate(x), np.minimum.accumulate(y)
    return np.column_stack([margins[0].value(x), margins[1].value(y)])


def with_shares(values: Array, settings: CurveSettings) -> CurveSettings:
    """Choose how much of each margin the averaged tail is fitted to."""
    if settings.third_level is not None and settings.subset:
        values = values[values[:, 2] > settings.third_level]
    if settings.method != "auto" or len(values) < _FEWEST_ROWS:
        return settings
    columns = zip(np.sort(values[:, :2].T), settings.floors, strict=False)
    return replace(
        settings, shares=tuple(tails.best_share(v, int((v > floor).sum())) for v, floor in columns)
    )


def standardised(values: Array, settings: CurveSettings) -> tuple[list[tails.Tail], Array]:
    """Fit the first two margins, and put every variable on the exponential scale, a row each."""
    margins, scores = [], np.empty(values.T.shape)
    for j, column in enumerate(values.T):
        order = np.argsort(column)
        scores[j, order] = tails.exponential_scores(column.size)
        if j < 2:
            ordered, usable = column[order], int((column > settings.floors[j]).sum())
            if settings.method == "auto":
                margins.append(
                    tails.averaged_tail(ordered, usable, settings.shares[j], settings.rng)
                )
            else:
                margins.append(tails.gpd_tail(ordered, settings.quantile, usable))
                scores[j, order] = margins[j].score(ordered)
    return margins, scores


def _radii(scores: Array, settings: CurveSettings, third_share: float | None) -> Radii:
    if settings.method == "angular":
        return rays.angular_radii(rays.projections(scores[0], scores[1]), settings.quantile)
    if settings.method == "auto" and third_share is None:
        return rays.blended_radii(scores[0], scores[1])
    radii = rays.conditional_radii(scores, settings.quantile, third_share)
    if settings.method == "conditional":
        return radii
    return lambda minus_log_p: rays.monotone(plain := radii(minus_log_p), plain)


def _log_extremal_index(scores: Array, rows: Array, settings: CurveSettings) -> Array:
    """Estimate θ by runs on the top 0.5% along five rays, and join them by straight lines."""
    assert settings.run is not None
    count, angles = max(rows.size // 200, 30), np.linspace(0, 1, 5)
    if settings.kind == "or":
        # Runs are counted where either is extreme; one θ serves the whole curve.
        series = [scores.max(axis=0)] * angles.size
    else:
        series = list(rays.projections(scores[0], scores[1], angles))
    times = [rows[np.sort(np.argpartition(each, -count)[-count:])] for each in series]
    theta = [(1 + np.sum(np.diff(each) > settings.run)) / count for each in times]
    return np.interp(RAYS, angles, np.log(theta))


def _either(radii: Radii, minus_log_p: float) -> tuple[Array, Array]:
    """Solve P(X > x) + P(Y > y) − P(both) = p, for a range of shares between the two margins."""
    grid = minus_log_p + np.array([0, 1, 3, 7, 15])
    table = np.array([radii(np.full(RAYS.size, each)) for each in grid])
    odds = np.linspace(-7, 7, RAYS.size)
    least_x, least_y = np.logaddexp(0, -odds), np.logaddexp(0, odds)
    # The two marginal probabilities add up to between p and 2p.
    low, high = np.zeros(RAYS.size), np.full(RAYS.size, np.log(2))
    for _ in range(16):
        surplus = (low + high) / 2
        x, y = minus_log_p - surplus + least_x, minus_log_p - surplus + least_y
        on_ray = np.array([np.interp(x / (x + y), RAYS, row) for row in table])
        both = [
            np.interp(r, line, grid, right=np.inf) for r, line in zip(x + y, on_ray.T, strict=True)
        ]
        rare = np.exp(surplus) - np.exp(minus_log_p - np.maximum(both, np.maximum(x, y))) < 1
        low, high = np.where(rare, surplus, low), np.where(rare, high, surplus)
    x, y = (np.maximum(v, minus_log_p) for v in (x, y))
    return np.maximum.accumulate(x[::-1]), np.minimum.accumulate(y[::-1])
