"""A fitted failure model, with its summary and its plot."""

import textwrap
from typing import TYPE_CHECKING

import polars as pl

from flows.presentation.report.life_plots import cumulative_failures_plot, probability_plot
from flows.run.stages.decisions import advise_on_replacement
from meantime.component import ComponentInputs
from meantime.plots import show
from models.life.distribution import Life
from transforms.common.wording import counted, rounded, share
from warehouse.registry import Table
from warehouse.tables.audit import FINDINGS
from warehouse.tables.components import COMPONENTS
from warehouse.tables.decisions import UNCERTAINTY
from warehouse.tables.failure_models import CUMULATIVE_FAILURES, FAILURE_MODELS
from warehouse.tables.fits import FITS, SURVIVAL_POINTS

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIGURES = ("shape", "scale_hours", "b10_hours", "mttf_hours")
_WIDTH = 100


class FittedModel:
    """A component's failure model, from `fit_lives` or `fit_history`. Printing it gives a summary in words.

    Attributes:
        model: The kind of model that the data favour, such as `weibull` or `minimal_repair`.
        life: The life of a new part under that model, early failures aside. For a plain family it is
            the maximum-likelihood fit, and otherwise the posterior mode.
        inputs: Internal; what `optimise_policy` adds the costs to.
    """

    def __init__(self, inputs: ComponentInputs) -> None:
        # A fit needs no repair time, and with one stated no reason asks for it.
        analysis = inputs.with_cells(mttr_hours=0).analyse(through=advise_on_replacement)
        [profile] = analysis.profiles.base
        if profile.model is None:
            raise ValueError(
                "Nothing has failed, so no life can be fitted. For a handbook's life, pass a Life to "
                "optimise_policy."
                if not inputs.life_data["failed"].any()
                else f"These data give no failure model. {profile.reason}"
            )
        self.inputs, self._steps, self._profile = inputs, analysis.steps, profile
        self.model: str = profile.model.name
        self.life: Life = (profile.model.is_plain and profile.plain_life) or profile.model.life
        self._verdicts = profile.model.verdicts

    def _own(self, table: Table) -> pl.DataFrame:
        rows = self._steps[table].drop("component", "measure", strict=False)
        return rows.select(each for each in rows if rows.is_empty() or each.is_not_null().any())

    @property
    def models(self) -> pl.DataFrame:
        """Each kind of model with its posterior `weight` and parameters, as in `results.failure_models`.

        It is empty where there are too few failures to weigh any, and a constant rate is assumed.
        """
        return self._own(FAILURE_MODELS).sort("weight", descending=True)

    @property
    def fits(self) -> pl.DataFrame:
        """Each family's maximum-likelihood fit, bounds and goodness of fit, as in `results.fits`."""
        return self._own(FITS)

    @property
    def findings(self) -> list[str]:
        """What a run would warn of in these data, such as an unexplained trend or a lack of suspensions."""
        is_explained = (pl.col("code") == "trend") & (self._verdicts.trend is None)
        return self._steps[FINDINGS].filter(pl.col("severity") != "info", ~is_explained)["message"].to_list()

    def summary(self) -> pl.DataFrame:
        """Posterior medians and equal-tailed credible intervals, as in `results.uncertainty`.

        There is a row for the Weibull shape β and scale η (given that the life is Weibull), for the B10
        life, by which a tenth of new parts have failed, and for the mean life.
        """
        row = self._steps[UNCERTAINTY].row(0, named=True)
        figures = []
        for name in _FIGURES:
            stem, unit = name.removesuffix("_hours"), "_hours" * name.endswith("_hours")
            figures.append((name, row[name], row[f"{stem}_lower{unit}"], row[f"{stem}_upper{unit}"]))
        columns = {"quantity": pl.String} | dict.fromkeys(("median", "lower", "upper"), pl.Float64)
        return pl.DataFrame(figures, columns, orient="row").drop_nulls("median")

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The report's plot of the data against the model, on `ax` or on a new figure.

        Where repairs do not renew, or failures show a trend, it is Nelson's mean cumulative function.
        Otherwise it is a probability plot of the Kaplan-Meier estimate, on which the fit is a straight line.
        """
        steps = self._steps
        if points := steps[CUMULATIVE_FAILURES].to_dicts():
            model = steps[FAILURE_MODELS].filter("is_favoured").row(0, named=True)
            return show(cumulative_failures_plot(points, model), "Mean cumulative failures", ax)
        fits = steps[FITS].filter("is_selected").to_dicts()
        if not fits:
            raise ValueError("There are too few failures for a probability plot.")
        plot = probability_plot(fits[0], steps[SURVIVAL_POINTS].to_dicts(), steps[COMPONENTS].to_dicts()[0])
        return show(plot, f"{fits[0]['distribution'].capitalize()} probability plot", ax)

    def __repr__(self) -> str:
        doubt = self._steps[UNCERTAINTY].row(0, named=True)
        favoured = self._steps[FAILURE_MODELS].filter("is_favoured")["reason"]
        words = [
            f"{counted(self._profile.failures, 'failure')}. "
            f"{favoured.item() if len(favoured) else self._profile.reason}",
        ]
        if objection := self._verdicts.objection:
            words.append(f"No policy can be settled, because {objection}.")
        words += [each for each in self.findings if each not in words[0]]
        figures = [
            f"  {name:<12}{rounded(median):>9}  ({_bound(lower)} to {_bound(upper)})"
            for name, median, lower, upper in self.summary().rows()
        ]
        heading = f"Medians, with {share(doubt['confidence'])} credible intervals:"
        return "\n".join([*(textwrap.fill(each, _WIDTH) for each in words), heading, *figures])


def _bound(value: float | None) -> str:
    return "unbounded" if value is None else rounded(value)
