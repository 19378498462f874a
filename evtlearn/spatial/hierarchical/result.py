"""The posterior of the hierarchical model: its sites, its return levels and its maps."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data, Values, chunks
from evtlearn._core.checks import as_floats, check_choice, check_count, check_positive
from evtlearn._core.columns import with_columns
from evtlearn._core.progress import track
from evtlearn.distributions.reduced import expand
from evtlearn.errors import DataError, warn
from evtlearn.inference.bayes.chains import effective_size, split_rhat
from evtlearn.inference.bayes.sample import Sample, credible_table
from evtlearn.inference.formulas.design import bases_at, covariates_of
from evtlearn.plots.maps import interval_maps
from evtlearn.spatial.hierarchical.likelihoods import Excesses
from evtlearn.spatial.hierarchical.space import Space, as_points, select
from evtlearn.spatial.hierarchical.surface import SurfaceDraws

_PARAMETERS = ("sigma", "xi", "rate")
_VALUES_AT_ONCE = 500_000  # draws × points, which bounds the memory that a large map needs
_GRID_SIDE = 40


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HierarchicalFit(Sample):
    """The result of `fit_hierarchical`.

    In `params`, a plain ``sigma`` or ``rate`` is the value about which any field varies. The
    coefficients of their formulas, and ``field_sd``, are on the log scale. A ``field_range`` is in
    the units of distance. `dic` judges the excesses alone, and ignores the model of their rate
    and the storms that sites share.
    """

    threshold: float
    _surfaces: tuple[SurfaceDraws, ...]
    _sampled: tuple[Array, Array]  # log σ and ξ at the sites, before any adjustment
    _space: Space
    _excesses: Excesses
    _years: Array
    _sign: float = 1.0

    @property
    def nobs(self) -> int:
        """The number of excesses at all sites."""
        return int(self._excesses.counts.sum())

    @property
    def priors(self) -> pd.DataFrame:
        """The median and spread of each prior that was used."""
        return pd.DataFrame(self._surfaces[0].surface.prior, index=["median", "spread"]).T

    @property
    def sites(self) -> pd.DataFrame:
        """Each site's excesses and years observed, and its posterior medians of σ, ξ and λ."""
        seen = {"excesses": self._excesses.counts.astype(int), "years": self._years}
        medians = {name: self.site_parameter(name)["estimate"] for name in _PARAMETERS}
        return pd.DataFrame(seen | medians, index=self._space.sites.index)

    def site_draws(self, name: str) -> pd.DataFrame:
        """Return the joint draws of one parameter at the sites.

        Parameters
        ----------
        name : {"sigma", "xi", "rate"}
            The parameter.

        Returns
        -------
        DataFrame
            A row a draw, and a column a site.
        """
        check_choice("name", name, _PARAMETERS)
        values = self._surfaces[_PARAMETERS.index(name)].values
        values = values.copy() if name == "xi" else np.exp(values)
        return pd.DataFrame(values, self.draws.index, self._space.sites.index)

    def site_parameter(
        self,
        name: str,
        *,
        ci: str | None = "auto",
        level: float = 0.95,
        newdata: Data | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Tabulate one parameter at each place, with its credible interval.

        Parameters
        ----------
        name : {"sigma", "xi", "rate"}
            The parameter.
        ci, level, newdata, progress : optional
            As for `return_level`.

        Returns
        -------
        DataFrame
            A row a place: the median ``estimate``, and any ``lower`` and ``upper``.
        """
        check_choice("name", name, _PARAMETERS)
        points = None if newdata is None else as_points(newdata, "newdata")
        batches = self._batches([self._surfaces[_PARAMETERS.index(name)]], points, None, progress)
        table = pd.concat([_summarise(values, ci, level) for (values,) in batches])
        return (table if name == "xi" else np.exp(table)).set_axis(self._labels(points))

    def return_level(
        self,
        period: Values,
        level: float = 0.95,
        newdata: Data | None = None,
        *,
        ci: str | None = "auto",
        n_draws: int | None = None,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Return the level u + σ{(λT)^ξ − 1}/ξ, which is passed once in T years on average.

        With ``lower=True`` the second term is subtracted.

        Parameters
        ----------
        period : float or list
            T, in years.
        level : float
            The probability in the credible interval, which holds for each place alone.
        newdata : DataFrame, dict or Dataset
            Places with the coordinates and covariates that the model uses; by default the sites.
            For each draw, the fields there are drawn given their values at the sites.
        ci : {"auto", "credible", None}
            The equal-tailed credible interval, or with None the column ``estimate`` alone.
        n_draws : int
            Use only about this many draws, evenly spaced, for a quicker map.
        progress : bool
            Show a progress bar for `newdata`.

        Returns
        -------
        DataFrame
            A row a place, or a period and place if `period` is a list: the median ``estimate``,
            ``lower``, ``upper``, and the level's own ``rhat`` and ``ess``.
        """
        check_positive("period", period)
        periods = as_floats(period, "period").ravel()
        if periods.size == 0:
            raise DataError("Give at least one return period.")
        points = None if newdata is None else as_points(newdata, "newdata")
        parts = [
            [self._levels(each, ci, level, *batch) for each in periods]
            for batch in self._batches(self._surfaces, points, n_draws, progress)
        ]
        tables = [
            pd.concat(each).set_axis(self._labels(points)) for each in zip(*parts, strict=True)
        ]
        table = (
            pd.concat(tables, keys=np.ravel(period), names=["period"])
            if np.ndim(period)
            else tables[0]
        )
        ends = ["estimate"] if ci is None else ["estimate", "lower", "upper"]
        if (short := self._sign * (table[ends] - self.threshold) < 0).any(axis=None):
            side, milder = ("below", "lower") if self._sign > 0 else ("above", "higher")
            warn(
                f"In {short.any(axis=1).sum()} row(s) a level or its limit is NaN, since it lies "
                f"{side} the threshold. Use a longer period or a {milder} threshold."
            )
            table[ends] = table[ends].mask(short)
        return table

    def plot_data(
        self, kind: str = "map", parameters: Sequence[str] | None = None, **options: Any
    ) -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``.

        Parameters
        ----------
        kind, parameters : optional
            As for `plot`.
        **options
            For a map, as for `plot`.

        Returns
        -------
        DataFrame
            For a map, a row a place: its two coordinates and the columns of `return_level`.
            Otherwise the draws.
        """
        check_choice("kind", kind, ("map", "trace", "pairs"))
        return (
            self._map(**options)
            if kind == "map"
            else super().plot_data(kind, parameters, **options)
        )

    def plot(
        self,
        kind: str = "map",
        ax: Any = None,
        *,
        parameters: Sequence[str] | None = None,
        **options: Any,
    ) -> Any:
        """Map a return level between its credible limits, or draw the chains; return the axes.

        Parameters
        ----------
        kind : {"map", "trace", "pairs"}
            The map, the paths of the chains, or every parameter against every other.
        ax : array of Axes
            Three for a map.
        parameters : list of str
            Those whose chains to draw.
        **options
            For a map: ``period`` (100), ``level``, ``n_draws`` (1000) and ``progress`` as in
            `return_level`; ``over``, the two columns for the axes, by default those of the model's
            space; and ``newdata``, by default a grid over the sites.

        Returns
        -------
        array of Axes
            The axes drawn on.
        """
        check_choice("kind", kind, ("map", "trace", "pairs"))
        if kind != "map":
            return super().plot(kind, ax, parameters=parameters, **options)
        table = self._map(**options)
        sites, label = self._space.sites[table.columns[:2]], f"{table.attrs['period']:g}-year level"
        return interval_maps(table, sites, label, table.attrs["level"], ax)

    def _map(
        self,
        period: float = 100,
        level: float = 0.95,
        newdata: Data | None = None,
        over: Sequence[str] | None = None,
        n_draws: int | None = 1000,
        progress: bool = True,
    ) -> pd.DataFrame:
        over = list(self._space.columns if over is None else over)
        if len(set(over)) != 2 or np.ndim(period):
            raise DataError("A map needs one period and two axes, as in over=['lon', 'lat'].")
        corners = select(self._space.sites, over, "coords")
        if newdata is None:
            if lacking := [name for name in self._needs if name not in over]:
                raise DataError(f"The model needs {lacking} all over the map: pass newdata=.")
            sides = np.linspace(corners.min(axis=0), corners.max(axis=0), _GRID_SIDE).T
            newdata = pd.MultiIndex.from_product(sides, names=over).to_frame(index=False)
        points = as_points(newdata, "newdata")
        table = pd.DataFrame(select(points, over, "newdata"), points.index, over)
        levels = self.return_level(
            period, level=level, newdata=points, n_draws=n_draws, progress=progress
        )
        table = with_columns(table, {name: levels[name].to_numpy() for name in levels})
        table.attrs = {"period": period, "level": level}
        return table

    @property
    def _needs(self) -> list[Any]:
        """The columns that a new point must have."""
        surfaces = [each.surface for each in self._surfaces]
        specs = [each.design.spec for each in surfaces if each.design.spec is not None]
        needs = [name for spec in specs for name in covariates_of(spec, self._space.sites)]
        placed = any(each.has_field for each in surfaces)
        return list(dict.fromkeys(needs + (self._space.columns if placed else [])))

    def _labels(self, points: pd.DataFrame | None) -> pd.Index:
        return self._space.sites.index if points is None else points.index

    def _batches(
        self,
        surfaces: Sequence[SurfaceDraws],
        points: pd.DataFrame | None,
        n_draws: int | None,
        progress: bool,
    ) -> Iterator[list[Array]]:
        """Yield draws of each surface, a batch of places at a time."""
        chains, length = self._chains.shape[:2]
        if n_draws is not None:
            check_count("n_draws", n_draws, 10 * chains)
        step = max(1, chains * length // (n_draws or chains * length))
        rows = np.arange(chains * length).reshape(chains, length)[:, ::step].ravel()
        if points is None:
            yield [each.values[rows] for each in surfaces]
            return
        bases = bases_at(tuple(each.surface.design for each in surfaces), points)
        placed = any(each.surface.has_field for each in surfaces)
        for part in track(chunks(len(points), rows.size, _VALUES_AT_ONCE), "predicting", progress):
            distance = self._space.distances_to(points.iloc[part]) if placed else None
            yield [
                each.at(basis[part], distance, rows)
                for each, basis in zip(surfaces, bases, strict=True)
            ]

    def _levels(
        self,
        period: float,
        ci: str | None,
        level: float,
        log_sigma: Array,
        xi: Array,
        log_rate: Array,
    ) -> pd.DataFrame:
        excess = np.exp(log_sigma) * expand(log_rate + np.log(period), xi)
        levels = self.threshold + self._sign * excess
        table = _summarise(levels, ci, level)
        if ci is None:
            return table
        by_chain = levels.reshape(len(self._chains), -1, levels.shape[1])
        return table.assign(rhat=split_rhat(by_chain), ess=effective_size(by_chain))

    @cached_property
    def _deviances(self) -> tuple[float, float]:
        eta = np.stack(self._sampled, axis=1)
        parts = chunks(len(eta), self._excesses.values.size)
        mean = np.concatenate([self._excesses.loglik(eta[part]) for part in parts]).mean()
        at_mean = self._excesses.loglik(eta.mean(axis=0, keepdims=True))[0]
        if np.isinf(at_mean):
            warn("The posterior mean puts an end point below an excess, so DIC is undefined (NaN).")
            at_mean = np.nan
        return float(-2 * mean), float(-2 * at_mean)


def _summarise(draws: Array, ci: str | None, level: float) -> pd.DataFrame:
    check_choice("ci", ci, ("auto", "credible", None))
    table = credible_table(draws, level)
    return table[["estimate"]] if ci is None else table
