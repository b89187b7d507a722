"""The sections of the configuration that bear on a decision."""

from dataclasses import dataclass

from transforms.decisions.intervals import IntervalSettings
from transforms.reliability.settings import TrustSettings


@dataclass(frozen=True)
class DecisionSettings:
    trust: TrustSettings
    intervals: IntervalSettings
    confidence: float
