"""A fitted conditional extremes model: its parameters, checks and predictions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Seed, Values
from evtlearn._core.checks import check_choice, check_count, check_fraction
from evtlearn._core.display import Tabular
from evtlearn.inference.intervals.bootstrap import keep_successes
from evtlearn.inputs.observations import value_label
from evtlearn.multivariate.conditional import predictions
from evtlearn.multivariate.conditional.bootstrap import ConditionalBootstrap
from evtlearn.multivariate.conditional.model import ConditionalModel, quiet_fit
from evtlearn.multivariate.margins.clusters import cluster_notes
from evtlearn.multivariate.margins.margin import Margin
from evtlearn.multivariate.margins.ranks import RESAMPLED_INTERVALS, ranked_sample
from evtlearn.plots import conditional as plots
from evtlearn.plots.style import panels


@dataclass(frozen=True, repr=False, eq=False)
class ConditionalFit(Tabular):
    """What the other variables do when one is large.

    The methods that look beyond the data take the level that the given variable exceeds either as
    its ``quantile`` or as the value ``above``. By default it is the fit's own threshold. A variable
    in ``lower=`` exceeds a level by falling below it, and ``quantile`` counts from its mild end.
    """

    _model: ConditionalModel
    _frame: pd.DataFrame
    _margin_quantiles: Array
    quantile: float
    constrain: bool
    notes: tuple[str, ...]

    @property
    def given(self) -> Any:
        """The name of the variable that is large."""
        return self._frame.columns[0]

    @property
    def nobs(self) -> int:
        """The number of rows in which it exceeds its threshold."""
        return self._model.regression.x.size

    @property
    def params(self) -> pd.DataFrame:
        """A row a variable: ``alpha``, ``beta``, and the residuals' ``mu`` and ``sigma``."""
        return predictions.parameters(self._model, self._names)

    @property
    def loglik(self) -> pd.Series:
        """Each variable's working log-likelihood."""
        return pd.Series(self._model.regression.loglik, self._names[1:], name="loglik", copy=True)

    @property
    def margins(self) -> dict[Any, Margin]:
        """Each variable's margin."""
        return dict(zip(self._names, self._model.margins, strict=True))

    @property
    def margin_params(self) -> pd.DataFrame:
        """The threshold, σ and ξ of each variable's tail."""
        upper: list[Any] = [getattr(m, "negated", m) for m in self._model.margins]
        tails = pd.DataFrame([vars(m.tail) for m in upper], index=self._names)
        tails["threshold"] *= self._model.signs
        return tails[["threshold", "sigma", "xi"]]

    def summary(
        self,
        level: float = 0.95,
        *,
        n_boot: int = 200,
        block: int | str | None = None,
        rng: Seed = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Tabulate every parameter with its standard error and its interval.

        The working likelihood gives no valid standard errors, so these come from `bootstrap`,
        which takes some seconds. The default seed makes them repeatable.

        Parameters
        ----------
        level : float
            The confidence level.
        n_boot, block, rng, progress : optional
            As for `bootstrap`.

        Returns
        -------
        DataFrame
            By variable and parameter: ``stderr`` beside ``estimate``, ``lower`` and ``upper``.
        """
        return self.bootstrap(n_boot, block=block, rng=rng, progress=progress).summary(level)

    def residuals(self) -> pd.DataFrame:
        """Return Z, a row an exceedance, indexed by the given variable's Laplace value.

        Returns
        -------
        DataFrame
            A column for each other variable.
        """
        fit = self._model.regression
        return pd.DataFrame(fit.residuals, pd.Index(fit.x, name=self.given), self._names[1:])

    def diagnostics(self) -> pd.DataFrame:
        """Test Z and its spread for independence of the given variable, by Kendall's τ.

        Returns
        -------
        DataFrame
            By variable: ``tau`` and ``pvalue`` of Z, and the same of its spread.
        """
        from scipy.stats import kendalltau

        rows = {
            name: [*kendalltau(z.index, z), *kendalltau(z.index, (z - z.median()).abs())]
            for name, z in self.residuals().items()
        }
        columns = ["tau", "pvalue", "spread_tau", "spread_pvalue"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    def stability(self, quantiles: Values | None = None) -> pd.DataFrame:
        """Refit above other quantiles. α and β should settle; one with no fit gets NaN.

        Parameters
        ----------
        quantiles : array, optional
            By default ten, from 0.55 up to the one that leaves 30 rows.

        Returns
        -------
        DataFrame
            The columns of `params`, by quantile and variable.
        """
        if quantiles is None:
            quantiles = np.linspace(0.55, max(1 - 30 / len(self._frame), 0.6), 10).round(3)
        check_fraction("quantiles", quantiles)
        tables = {}
        for quantile in np.atleast_1d(quantiles).tolist():
            model = self._refit(self._frame.to_numpy(), quantile)
            table = predictions.parameters(model, self._names) if model else self.params * np.nan
            tables[quantile] = table
        return pd.concat(tables, names=["quantile"])

    def simulate(
        self,
        size: int,
        quantile: float | None = None,
        *,
        above: float | None = None,
        rng: Seed = None,
    ) -> pd.DataFrame:
        """Draw rows in the data's units: an exponential excess, and one whole row of residuals.

        Parameters
        ----------
        size : int
            The number of rows.
        quantile, above : float, optional
            The level that the given variable exceeds, as a quantile or in its units. By default it
            is the fit's threshold.
        rng : int or Generator, optional
            The seed.

        Returns
        -------
        DataFrame
            A column a variable.
        """
        check_count("size", size)
        generator, z = np.random.default_rng(rng), self._model.regression.residuals
        x = self._floor(quantile, above) + generator.standard_exponential(size)
        return pd.DataFrame(self._model.in_units(x, generator.choice(z, size)), columns=self._names)

    def predict(
        self,
        quantile: float | None = None,
        *,
        above: float | None = None,
        quantiles: Sequence[float] = (0.05, 0.5, 0.95),
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 200,
        block: int | str | None = None,
        rng: Seed = 0,
        progress: bool = True,
    ) -> pd.DataFrame:
        """Tabulate each variable's conditional mean and quantiles, by quadrature.

        Parameters
        ----------
        quantile, above : float, optional
            The level that the given variable exceeds, as a quantile or in its units. By default it
            is the fit's threshold.
        quantiles : sequence of float
            The probabilities of the conditional quantiles.
        ci : {"auto", "bootstrap", "nonparametric", None}
            Any but None gives a percentile interval from resampled rows.
        level : float
            The confidence level.
        n_boot, block, rng, progress : optional
            As for `bootstrap`.

        Returns
        -------
        DataFrame
            By variable: ``mean``, the quantiles, and ``as_extreme``, its chance of passing the same
            quantile as the given variable. With `ci`, each of those is a row of ``estimate``,
            ``lower`` and ``upper``.
        """
        check_choice("ci", ci, RESAMPLED_INTERVALS)
        floor = self._floor(quantile, above)
        if ci is None:
            return predictions.predict(self._model, self._names, floor, quantiles)
        refits = self.bootstrap(n_boot, block=block, rng=rng, progress=progress)
        return refits.predict(quantile, above=above, quantiles=quantiles, level=level)

    def probability(
        self,
        levels: Mapping[Any, float],
        quantile: float | None = None,
        *,
        above: float | None = None,
        ci: str | None = None,
        level: float = 0.95,
        n_boot: int = 200,
        block: int | str | None = None,
        rng: Seed = 0,
        progress: bool = True,
    ) -> float | pd.DataFrame:
        """Return the conditional chance that all the variables in `levels` exceed them.

        A chance far below 1/`nobs` rests on the few most extreme residuals.

        Parameters
        ----------
        levels : dict
            A level for each of some variables, in the data's units.
        quantile, above : float, optional
            The level that the given variable exceeds, as a quantile or in its units. By default it
            is the fit's threshold.
        ci : {"auto", "bootstrap", "nonparametric", None}
            Any but None gives a percentile interval from resampled rows.
        level : float
            The confidence level.
        n_boot, block, rng, progress : optional
            As for `bootstrap`.

        Returns
        -------
        float or DataFrame
            The chance; or with `ci`, one row of ``estimate``, ``lower`` and ``upper``.
        """
        check_choice("ci", ci, RESAMPLED_INTERVALS)
        floor = self._floor(quantile, above)
        if ci is None:
            return predictions.probability(self._model, self._names, floor, levels)
        refits = self.bootstrap(n_boot, block=block, rng=rng, progress=progress)
        return refits.probability(levels, quantile, above=above, level=level)

    def bootstrap(
        self,
        n_boot: int = 200,
        *,
        block: int | str | None = None,
        rng: Seed = None,
        progress: bool = True,
    ) -> ConditionalBootstrap:
        """Refit the margins and the dependence to resampled rows.

        Parameters
        ----------
        n_boot : int
            The number of refits.
        block : int or str, optional
            The blocks to resample, as for `Measure`.
        rng : int or Generator, optional
            The seed.
        progress : bool
            Whether slow work shows a progress bar.

        Returns
        -------
        ConditionalBootstrap
            The refits, which can give many intervals for the cost of one.
        """
        check_count("n_boot", n_boot, least=2)
        sample = ranked_sample(self._frame, block)
        if block is None and sample.groups.max() + 1 == len(sample.values):
            limits = np.quantile(sample.values, self.quantile, axis=0)
            cluster_notes(self._frame, np.ones(len(self._frame), bool), limits)
        models = [
            self._refit(np.repeat(sample.values, weights.astype(int), axis=0), self.quantile)
            for weights in sample.resamples(n_boot, rng, progress)
        ]
        _, failed = keep_successes(np.array([[0.0 if model else np.nan] for model in models]))
        return ConditionalBootstrap(
            self._model, tuple(filter(None, models)), tuple(self._names), failed
        )

    def plot_data(self, kind: str = "quantiles") -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``.

        Parameters
        ----------
        kind : str
            One of the kinds of `plot`.

        Returns
        -------
        DataFrame
            The quantile curves, `residuals` or `stability`.
        """
        check_choice("kind", kind, ("quantiles", "residuals", "stability"))
        if kind != "quantiles":
            return self.residuals() if kind == "residuals" else self.stability()
        return predictions.quantile_curves(self._model, self._names)

    def plot(self, kind: str = "quantiles", ax: Any = None) -> Any:
        """Draw a panel for each other variable, and return the array of axes.

        Parameters
        ----------
        kind : {"quantiles", "residuals", "stability"}
            The conditional 5%, 50% and 95% quantiles over the data; Z against the given variable,
            which should show no pattern; or α and β against the threshold.
        ax : array of Axes, optional
            Where to draw: one for each other variable.

        Returns
        -------
        array of Axes
            The panels.
        """
        table, others = self.plot_data(kind), self._names[1:]
        rows = len(others) // 2 if len(others) % 2 == 0 else 1
        columns = len(others) // rows
        grid = np.atleast_1d(panels(ax, rows, columns, (min(3.7 * columns, 11), 3 * rows)))
        for name, panel in zip(others, grid.flat, strict=True):
            if kind == "quantiles":
                labels = [value_label(self._frame[each]) for each in (self.given, name)]
                plots.quantile_curves(table[name], self._frame[[self.given, name]], labels, panel)
            elif kind == "residuals":
                plots.residual_plot(
                    table[name], f"{self.given}, Laplace scale", f"residual of {name}", panel
                )
            else:
                plots.stability_plot(table.xs(name, level="variable"), str(name), panel)
        return grid

    @property
    def _names(self) -> list[Any]:
        return list(self._frame.columns)

    def _floor(self, quantile: float | None, above: float | None) -> float:
        if quantile is not None:
            check_fraction("quantile", quantile)
        return self._model.floor(quantile, above)

    def _refit(self, values: Array, quantile: float) -> ConditionalModel | None:
        settings = self._margin_quantiles, quantile, self.constrain, self._model.signs
        return quiet_fit(values, self._names, *settings)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        low = self._model.signs[0] < 0
        side = f"below its {1 - self.quantile:g}" if low else f"above its {self.quantile:g}"
        heading = f"Given {self.given} {side} quantile: {self.nobs} rows"
        return heading, self.params, self.notes
