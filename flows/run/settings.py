"""The sections of `meantime.toml` that say how and when a run happens, and where its results go."""

from typing import Annotated, Literal

from cronsim import CronSim, CronSimError
from pydantic import AfterValidator, Field

from flows.run.clock import utc_now
from transforms.common.plant_settings import TimeZone
from transforms.common.settings import Duration, PositiveDuration, Settings

Schema = Literal["results", "bi", "history", "audit", "backtest", "core"]
_USUAL_SCHEMAS: tuple[Schema, ...] = ("results", "bi", "history", "audit", "backtest")


def _valid_cron(cron: str) -> str:
    if len(cron.split()) == 6:
        raise ValueError(
            f"'{cron}' has six fields, and programs disagree on which is the seconds. Write five, from "
            'minute to weekday: "0 2 * * *" is 02:00 daily.'
        )
    try:
        next(CronSim(cron, utc_now()))
    except (CronSimError, StopIteration) as error:
        raise ValueError(
            f"'{cron}' is not a cron schedule ({error}). \"0 2 * * *\" is 02:00 daily."
        ) from None
    return cron


def _block_slug(slug: str) -> str:
    if slug.count("/") != 1:
        raise ValueError(
            "name a saved Prefect block as its type and name, such as 'slack-webhook/maintenance'"
        )
    return slug


class ScheduleSettings(Settings):
    cron: Annotated[str, AfterValidator(_valid_cron)] = "0 2 * * *"
    timezone: TimeZone | None = None
    port: int | None = Field(None, ge=0, le=65535)


class RunSettings(Settings):
    retries: int = Field(2, ge=0, le=10)
    retry_delay: Duration = 5 / 3600
    patience: Duration = 10 / 60
    stale_after: PositiveDuration = 8 * 24
    notify: tuple[Annotated[str, AfterValidator(_block_slug)], ...] = ()


def _variable_name(name: str) -> str:
    # The message must not repeat the value, which may be the very URL with its password.
    if not name.isidentifier():
        raise ValueError("give the name of an environment variable, and put the URL in that variable")
    return name


class PostgresSettings(Settings):
    url_variable: Annotated[str, AfterValidator(_variable_name)] = "MEANTIME_POSTGRES_URL"
    schemas: tuple[Schema, ...] = _USUAL_SCHEMAS
    prefix: str = Field("", pattern=r"^[a-z0-9_]{0,40}$")
    take_over: bool = False


class PublishSettings(Settings):
    keep_runs: int = Field(400, ge=1)
    keep_rows: int = Field(2_000_000, ge=1)
    parquet: tuple[Schema, ...] = _USUAL_SCHEMAS
    postgres: PostgresSettings | None = None


class DaskSettings(Settings):
    address: str = Field(pattern=r"^((tcp|tls)://)?[^\s/@]+:\d+$")
    patience: PositiveDuration = 1 / 60
