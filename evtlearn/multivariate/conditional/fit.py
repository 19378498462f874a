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
from evtlearn.multivariate.margins.margin import Margin
from evtlearn.multivariate.margins.ranks import ranked_sample
from evtlearn.plots import conditional as plots
from evtlearn.plots.style import panels


@dataclass(frozen=True, repr=False, eq=False)
class ConditionalFit(Tabular):
    """What the other variables do when one is large.

    The methods that look beyond the data take the level that the given variable exceeds either as
    its ``quantile`` or as the value ``above``. By default it is the fit's own threshold.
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
        tails = pd.DataFrame([vars(m.tail) for m in self._model.margins], index=self._names)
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
        """Tabulate ``estimate``, ``stderr``, ``lower`` and ``upper``, by variable and parameter.

        The working likelihood gives no valid errors, so these come from `bootstrap`, which takes
        some seconds. The default seed makes them repeatable.
        """
        return self.bootstrap(n_boot, block=block, rng=rng, progress=progress).summary(level)

    def residuals(self) -> pd.DataFrame:
        """Return Z, a row an exceedance, indexed by the given variable's Laplace value."""
        fit = self._model.regression
        return pd.DataFrame(fit.residuals, pd.Index(fit.x, name=self.given), self._names[1:])

    def diagnostics(self) -> pd.DataFrame:
        """Test Z and its spread for independence of the given variable, by Kendall's τ."""
        from scipy.stats import kendalltau

        rows = {
            name: [*kendalltau(z.index, z), *kendalltau(z.index, (z - z.median()).abs())]
            for name, z in self.residuals().items()
        }
        columns = ["tau", "pvalue", "spread_tau", "spread_pvalue"]
        return pd.DataFrame.from_dict(rows, orient="index", columns=columns)

    def stability(self, quantiles: Values = None) -> pd.DataFrame:
        """Refit above other quantiles. α and β should settle; one with no fit gets NaN."""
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
        """Draw rows in the data's units: an exponential excess, and one whole row of residuals."""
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
    ) -> pd.DataFrame:
        """Tabulate each variable's conditional mean and quantiles, with no simulation.

        The column ``as_extreme`` is its chance of passing the same quantile as the given variable.
        """
        return predictions.predict(
            self._model, self._names, self._floor(quantile, above), quantiles
        )

    def probability(
        self,
        levels: Mapping[Any, float],
        quantile: float | None = None,
        *,
        above: float | None = None,
    ) -> float:
        """Return the conditional chance that all the variables in `levels` exceed them.

        A chance far below 1/`nobs` rests on the few most extreme residuals.
        """
        return predictions.probability(
            self._model, self._names, self._floor(quantile, above), levels
        )

    def bootstrap(
        self,
        n_boot: int = 200,
        *,
        block: int | str | None = None,
        rng: Seed = None,
        progress: bool = True,
    ) -> ConditionalBootstrap:
        """Refit the margins and the dependence to resampled rows; `block` is as for `Measure`."""
        check_count("n_boot", n_boot, least=2)
        sample = ranked_sample(self._frame, block)
        models = [
            self._refit(np.repeat(sample.values, weights.astype(int), axis=0), self.quantile)
            for weights in sample.resamples(n_boot, rng, progress)
        ]
        _, failed = keep_successes(np.array([[0.0 if model else np.nan] for model in models]))
        return ConditionalBootstrap(
            self._model, tuple(filter(None, models)), tuple(self._names), failed
        )

    def plot_data(self, kind: str = "quantiles") -> pd.DataFrame:
        """Return the numbers behind ``plot(kind)``."""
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
        return quiet_fit(values, self._names, self._margin_quantiles, quantile, self.constrain)

    def _view(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = f"Given {self.given} above its {self.quantile:g} quantile: {self.nobs} rows"
        return heading, self.params, self.notes
