"""A project folder and its `meantime.toml`."""

import hashlib
import tomllib
from collections import Counter
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import ErrorDetails

from flows.run.settings import DaskSettings, PublishSettings, RunSettings, ScheduleSettings
from transforms.common.plant_settings import PlantSettings, moment
from transforms.common.settings import Settings, suggestion
from transforms.decisions.intervals import IntervalSettings
from transforms.decisions.tasks.settings import RcmSettings
from transforms.errors import BACKSLASH_HINT, ConfigurationError
from transforms.forecasts.settings import StockSettings
from transforms.inputs.sources.source import Source
from transforms.inputs.text.settings import TextSettings
from transforms.plant.settings import KpiSettings
from transforms.reliability.components.costs import CostSettings
from transforms.reliability.condition.settings import ConditionSettings
from transforms.reliability.economics import BudgetSettings, EconomicsSettings
from transforms.reliability.fits.settings import FitSettings
from transforms.reliability.settings import TrustSettings
from transforms.studies.crews.settings import CrewStudySettings
from transforms.studies.nets.settings import NetSettings
from transforms.studies.plans.settings import PlanSettings
from transforms.studies.programs.settings import ComparisonSettings
from transforms.studies.systems.settings import COMPARISON_LIMIT, PLAN_LIMIT, SystemSettings
from transforms.worklists.settings import ChangeSettings, WatchListSettings

CONFIGURATION_NAME = "meantime.toml"


class Configuration(Settings):
    plant: PlantSettings = PlantSettings()
    source: tuple[Source, ...] = ()
    text: TextSettings = TextSettings()
    kpis: KpiSettings = KpiSettings()
    fit: FitSettings = FitSettings()
    costs: CostSettings = CostSettings()
    intervals: IntervalSettings = IntervalSettings()
    trust: TrustSettings = TrustSettings()
    economics: EconomicsSettings = EconomicsSettings()
    budget: BudgetSettings = BudgetSettings()
    watch_list: WatchListSettings = WatchListSettings()
    spares: StockSettings = StockSettings()
    change: tuple[ChangeSettings, ...] = ()
    condition: tuple[ConditionSettings, ...] = ()
    rcm: RcmSettings | None = None
    system: dict[str, SystemSettings] = Field(default_factory=dict)
    plan: dict[str, PlanSettings] = Field(default_factory=dict)
    comparison: dict[str, ComparisonSettings] = Field(default_factory=dict)
    crew_study: dict[str, CrewStudySettings] = Field(default_factory=dict)
    net: dict[str, NetSettings] = Field(default_factory=dict)
    schedule: ScheduleSettings = ScheduleSettings()
    run: RunSettings = RunSettings()
    dask: DaskSettings | None = None
    publish: PublishSettings = PublishSettings()

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        wanted = {f"plan {name}": (each.system, PLAN_LIMIT) for name, each in self.plan.items()}
        wanted |= {
            f"comparison {name}": (each.system, COMPARISON_LIMIT) for name, each in self.comparison.items()
        }
        for study, (system, limit) in wanted.items():
            if system not in self.system:
                raise ValueError(f"{study}: there is no [system.{system}]. {suggestion(system, self.system)}")
            if fault := self.system[system].size_fault(limit):
                raise ValueError(f"{study}: in [system.{system}], {fault}")
        if both := sorted(self.crew_study.keys() & self.net.keys()):
            raise ValueError(f"'{both[0]}' names both a crew study and a net. Rename one.")
        changes = Counter((each.name, each.component) for each in self.change)
        for (name, component), count in changes.items():
            if count > 1:
                raise ValueError(f"two changes to '{component}' are named '{name}'. Rename one.")
        for (component, quantity), count in Counter(
            (each.component, each.quantity) for each in self.condition
        ).items():
            if count > 1:
                raise ValueError(
                    f"two [[condition]] tables are for '{quantity or component}'. Make them one."
                )
        if len({each.hierarchy_separator for each in self.source} - {None}) > 1:
            raise ValueError(
                "the sources give different values of hierarchy_separator. A plant has one tree."
            )
        return self

    @property
    def hierarchy_separator(self) -> str | None:
        """It holds for every asset id, whichever source states it."""
        return next(filter(None, (each.hierarchy_separator for each in self.source)), None)

    @property
    def sources(self) -> list[Source]:
        """The sources, each in the plant's time zone unless it has its own."""
        return [
            source.model_copy(update={"timezone": source.timezone or self.plant.timezone})
            for source in self.source
        ]

    @property
    def hash(self) -> str:
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()

    def ending_at(self, as_of: str | datetime | None) -> "Configuration":
        if as_of is None:
            return self
        try:
            plant = self.plant.model_copy(update={"as_of": moment(as_of)})
        except ValueError as error:
            raise ConfigurationError(f"--as-of: {error}") from None
        return self.model_copy(update={"plant": plant})


@dataclass(frozen=True)
class Project:
    root: Path
    configuration: Configuration

    @property
    def output(self) -> Path:
        return self.root / "output"

    def require_something_to_compute(self) -> None:
        settings = self.configuration
        if not (settings.source or settings.system or settings.crew_study or settings.net):
            raise ConfigurationError(
                f"{self.root / CONFIGURATION_NAME} has no [[source]] and no study, so there is nothing to "
                "compute. Describe an export in a [[source]]; one that starts with # is not read."
            )


def _fault(error: ErrorDetails) -> str:
    where = " ".join(f"#{part + 1}" if isinstance(part, int) else part for part in error["loc"])
    if error["type"] == "missing":
        return f"{where}: this key is required"
    words = error["msg"].removeprefix("Value error, ")
    if error["type"] != "value_error" and not isinstance(error["input"], dict | list):
        words += f", not {error['input']!r}"
    if error["loc"] in (("source",), ("change",), ("condition",)) and isinstance(error["input"], dict):
        words = f"write [[{where}]], with two brackets"
    return f"{where}: {words}" if where else words


def open_project(folder: Path, as_of: str | None = None) -> Project:
    root = (folder.parent if folder.name == CONFIGURATION_NAME else folder).resolve()
    path = root / CONFIGURATION_NAME
    try:
        data = path.read_bytes()
        # Notepad and PowerShell write byte-order marks.
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        return Project(root, Configuration.model_validate(tomllib.loads(text)).ending_at(as_of))
    except (FileNotFoundError, NotADirectoryError):
        raise ConfigurationError(
            f"There is no {CONFIGURATION_NAME} in {root}. Name a project folder, or make one with "
            "`meantime init`."
        ) from None
    except OSError as error:
        raise ConfigurationError(f"{path} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise ConfigurationError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        is_escape = any(words in str(error) for words in ("Unescaped '\\'", "hex value", "Unicode scalar"))
        hint = f" {BACKSLASH_HINT}" * is_escape
        raise ConfigurationError(f"{path} is not valid TOML: {error}.{hint}") from None
    except ValidationError as errors:
        raise ConfigurationError("\n".join(f"{path}: {_fault(each)}" for each in errors.errors())) from None
