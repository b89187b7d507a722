"""One simulation of all the options, ranked, and its rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from models.crews.choice import Ranking, rank
from models.crews.simulation import CrewModel
from models.petri.replication import Summary
from transforms.common.frames import Row
from transforms.studies.nets.study import curve_rows, estimates

HEADLINES = ("availability", "reliability", "cost_per_year")
_DETAILS = (
    "crew_utilisation",
    "waiting_hours_per_year",
    "planned_repairs_per_year",
    "corrective_repairs_per_year",
    "stock_out_share",
)


@dataclass(frozen=True)
class CrewOutcome:
    model: CrewModel
    summary: Summary
    min_availability: float | None

    @cached_property
    def ranking(self) -> Ranking:
        crews = [option.crews for option in self.model.options]
        return rank(self.summary, crews, bool(self.model.costs), self.min_availability)

    @property
    def keys(self) -> Iterator[tuple[int, Row]]:
        return enumerate(option._asdict() for option in self.model.options)

    def results(self, index: int, names: tuple[str, ...] = (*HEADLINES, *_DETAILS)) -> Row:
        """Those of the results that mean something in this study, with their standard errors."""
        applies = {"cost_per_year": self.model.costs, "stock_out_share": self.model.bank.spares}
        row = estimates(index, **{name: self.summary[name] for name in names if applies.get(name, True)})
        if "waiting_hours_per_year" in row and (jobs := float(self.summary["jobs_per_year"].mean[index])):
            row["mean_wait_hours"] = row["waiting_hours_per_year"] / jobs
        return row

    def state_rows(self) -> list[Row]:
        return [
            key | {"units_up": up} | estimates((index, up), hours=self.summary["level_hours"])
            for index, key in self.keys
            for up in range(self.model.bank.units + 1)
        ]

    def curve_rows(self) -> list[Row]:
        curves = self.summary["availability_curve"], self.summary["reliability_curve"]
        return [key | row for index, key in self.keys for row in curve_rows(self.model.plan, index, *curves)]

    def cost_rows(self) -> list[Row]:
        quantities = self.summary["quantities"]
        return [
            key
            | {
                "item": name,
                "price": item.price,
                "quantity_per_year": float(quantities.mean[index, at]),
                "cost_per_year": float(quantities.mean[index, at]) * item.price,
                "cost_per_year_se": float(quantities.standard_error[index, at]) * abs(item.price),
            }
            for index, key in self.keys
            for at, (name, item) in enumerate(self.model.costs.items())
        ]
