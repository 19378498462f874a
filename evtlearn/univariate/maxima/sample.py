"""From block extremes and their covariates to the values that a model of maxima fits."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
import pandas as pd

from evtlearn._core.arrays import Array, Data
from evtlearn._core.checks import check_number
from evtlearn.errors import DataError
from evtlearn.inputs.joining import group_numbers
from evtlearn.inputs.observations import Observations
from evtlearn.inputs.tables import as_table, with_covariates
from evtlearn.series.timeline import numbered_blocks, timeline_of
from evtlearn.univariate.engine import cautions, status
from evtlearn.univariate.engine.designs import uses_covariates
from evtlearn.univariate.maxima.gev_model import MaximaModel
from evtlearn.univariate.results.tail_fit import TailFit

_BY_LABEL = "Give a label for each value, such as its year: block=table['year']."


@dataclass(frozen=True, eq=False)
class MaximaSample:
    """The checked arguments that `fit_gev`, `fit_rlargest` and `fit_pearson3` share.

    Attributes
    ----------
    covariates
        A row for each block that has a value.
    sign
        The factor that makes extreme mean large.
    """

    source: Observations
    covariates: pd.DataFrame | None
    sign: float
    per_year: float
    groups: Array | None = None

    @cached_property
    def values(self) -> Array:
        """A row for each block that has a value, the most extreme first."""
        values = self.source.values[self.source.observed]
        return values[:, None] if values.ndim == 1 else values

    def grouped(self, block: Any, data: Any) -> "MaximaSample":
        """Put the values into groups, of which only whole ones are taken to be independent."""
        source, times = self.source, self.source.times
        if (
            isinstance(block, str)
            and data is not None
            and block in (table := as_table(data, "data"))
        ):
            block = table[block]
        elif isinstance(block, str) and times is not None and times.pooled:
            if block != "year":
                raise DataError(f"These times repeat, so block={block!r} is unclear. {_BY_LABEL}")
            block = np.floor(times.decimal_years)
        elif isinstance(block, str) and times is None:
            raise DataError(f"block={block!r} needs dates, or a column of data=. {_BY_LABEL}")
        if isinstance(block, str | int | np.integer):
            timeline = timeline_of(source.labels, source.observed)
            groups = timeline.groups(cast(int | str, block))
            return replace(self, groups=groups[np.argsort(timeline.rows)])
        labels = group_numbers(block, source.labels, "block=", source.observed)[source.observed]
        return replace(self, groups=numbered_blocks(labels, "block="))

    def model_fields(self) -> dict[str, Any]:
        """Return the fields that every model of maxima has."""
        index, kept = self.source.labels.index, self.source.observed
        return {
            "values": self.values,
            "block_labels": index if kept.all() else index[kept],
            "sign": self.sign,
            "label": self.source.label,
            "per_year": self.per_year,
            "groups": self.groups,
        }

    def fit(self, model: MaximaModel, start: Array, remarks: list[str]) -> TailFit:
        """Estimate the model, say what is doubtful, and note how its blocks make a year."""
        theta, loglik, notes, regular = model.estimate(start)
        notes += status.warned(*cautions.of_maxima(model, theta, self.source)) + remarks
        if model.per_year > 1:
            notes.append(f"Return periods are in years of {model.per_year:.4g} blocks.")
        elif model.per_year < 1:
            notes.append(f"Each block is {1 / model.per_year:.4g} years long.")
        notes += model.dependence_notes
        missing = int((~self.source.observed).sum())
        return TailFit._assemble(model, theta, loglik, notes, regular, missing)


def maxima_sample(
    x: Data, data: Any, formulas: tuple[Any, ...], lower: bool, per_year: float | None
) -> MaximaSample:
    """Check the arguments, and read what the blocks are."""
    source, covariates = with_covariates(x, data, uses_covariates(formulas))
    source.check_tail(lower)
    if per_year is None:
        per_year = source.blocks_per_year()
    else:
        check_number("per_year", per_year)
    covariates = None if covariates is None else covariates[source.observed]
    return MaximaSample(source, covariates, -1.0 if lower else 1.0, float(per_year))
