from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import integrate, stats

from models.failure.averaging import average_models
from models.failure.candidates import Background, Reshaped, richer_kinds
from models.failure.cycles import ProcessCycles
from models.failure.draws import ProcessDraws
from models.failure.laws import LAWS, FailureFreePeriod, LifeLaw
from models.failure.likelihood import HistoryLikelihood
from models.failure.process import FailureProcess
from models.failure.renewal import renewal_function
from models.failure.spans import Spans
from models.life.distribution import Family, Life
from warehouse.tables.failure_models import FAILURE_MODELS

EVERY_LAW = pytest.mark.parametrize("law", LAWS, ids=lambda law: law.name)
BOTH_PATHS = pytest.mark.parametrize("is_compiled", [False, pytest.param(True, marks=pytest.mark.slow)])


def example_of(law):
    at, ages = np.full(len(law.parameters), 0.3), (np.array(8000.0), np.array(3000.0))
    life, own = law.of_coordinates(at, Life.weibull(10_000.0, 2.5), *ages)
    return FailureProcess(life).with_law(own)


def fleet_of(lives, window):
    return Spans.of_events([own[own < window] for own in lives.cumsum(axis=1)], np.full(len(lives), window))


def side_by_side(one, other):
    first = replace(one, components=2)
    return first.joined(replace(other, components=2, component=other.component + 1))[0]


@BOTH_PATHS
def test_a_failure_free_period_of_3000_hours_is_recovered_once_asked_for(is_compiled):
    spans = fleet_of(3000 + 4000 * np.random.default_rng(0).weibull(1.5, (40, 20)), 40_000.0)
    given = spans, Background.of(spans), {Family.LOGNORMAL: np.array([True])}
    assert "failure_free_period" not in [each.kind.name for each in average_models(*given).models]
    average = average_models(*given, is_compiled=is_compiled, optional_kinds=["failure_free_period"])
    found = average.estimate.process()
    assert average.models[average.favoured[0]].kind.name == "failure_free_period"
    assert found.law.period == pytest.approx(3000, rel=0.05)
    assert [found.life.scale_hours, found.life.shape] == pytest.approx([4000, 1.5], rel=0.1)
    assert np.nanmedian(average.draws().parameter("failure_free_hours")) == pytest.approx(3000, rel=0.05)


def test_the_failure_free_period_is_scipy_s_weibull_with_a_location():
    process = FailureProcess(Life.weibull(4000.0, 1.5), other_law=FailureFreePeriod(3000.0))
    ages, peer = np.array([100.0, 3500, 9000]), stats.weibull_min(1.5, 3000, 4000)
    assert process.cumulative_hazard(ages) == pytest.approx(-peer.logsf(ages))
    assert process.mean_uptime(np.inf) == pytest.approx(peer.mean())


@EVERY_LAW
def test_a_law_s_hazard_inverse_and_uptime_agree_with_its_cumulative_hazard(law):
    process, ages = example_of(law), np.array([2500.0, 7000, 15_000])
    total = process.cumulative_hazard
    assert np.exp(process.log_hazard(ages)) == pytest.approx(total(ages + 0.5) - total(ages - 0.5), rel=1e-5)
    uptime = [integrate.quad(lambda age: np.exp(-total(age)), 0, end)[0] for end in ages]
    assert process.age_at_hazard(total(ages)) == pytest.approx(ages, rel=1e-4)
    assert process.mean_uptime(ages) == pytest.approx(uptime, rel=1e-5)
    assert LifeLaw.age_at_hazard(process.law, process.life, total(ages)) == pytest.approx(ages, rel=1e-4)
    assert LifeLaw.mean_uptime(process.law, process.life, ages) == pytest.approx(uptime, rel=2e-3)


@EVERY_LAW
def test_a_law_reaches_the_draws_the_solvers_and_the_table(law):
    process = example_of(law)
    drawn = ProcessDraws.of(process).process()
    assert drawn == process
    lives = process.age_at_hazard(np.random.default_rng(1).exponential(size=(3000, 12)))
    failures = (lives.cumsum(axis=1) < 20_000).sum(axis=1).mean()
    assert renewal_function(drawn, 2e4)(np.array([2e4])) == pytest.approx(failures, rel=0.03)
    cycle = ProcessCycles(drawn).cycle(np.array([6000.0]))
    assert cycle.failed.item() == pytest.approx((lives < 6000).mean(), abs=0.01)
    assert cycle.uptime.item() == pytest.approx(np.minimum(lives, 6000).mean(), rel=0.01)
    assert [FAILURE_MODELS[each.column].meaning for each in law.parameters] == [
        each.meaning for each in law.parameters
    ]


def test_a_law_that_is_not_listed_is_refused():
    @dataclass(frozen=True)
    class Unlisted(FailureFreePeriod):
        name = "unlisted"

    with pytest.raises(ValueError, match="unlisted must be in LAWS"):
        ProcessDraws.of(FailureProcess(Life.weibull(1.0, 2.0), other_law=Unlisted(1.0)))
    with pytest.raises(ValueError, match="named unlisted"):
        richer_kinds(["unlisted"])


@BOTH_PATHS
def test_a_covariate_that_steps_during_a_life_multiplies_the_hazard_from_then_on(is_compiled):
    spans, life = Spans.of_events([[9.0]], [11.0]), Life.weibull(5.0, 2.0)
    pieces, rows = spans.split(np.array([4.0, 4.0]))
    process = ProcessDraws.of(FailureProcess(life)).kinds[0][1]

    def value(own):
        return HistoryLikelihood(own, is_compiled=is_compiled)(process).item()

    assert rows.tolist() == [0, 0, 1]
    assert value(pieces) == pytest.approx(value(spans))
    expected = np.log(3 * 2 * 9 / 25) - (16 + 3 * (81 - 16) + 4) / 25
    assert value(replace(pieces, hazard_ratio=np.array([1.0, 3, 1]))) == pytest.approx(expected)


@pytest.mark.slow
@EVERY_LAW
def test_a_law_s_compiled_likelihood_is_the_stated_one(law, planted):
    spans = planted(FailureProcess(Life.weibull(1e4, 3.0)), 6, 30_000.0, 12_000.0, 30_000.0).spans
    spans = replace(spans, hazard_ratio=np.random.default_rng(0).lognormal(size=len(spans.age)))
    kind = Reshaped.by(law)
    process = kind.process(
        np.random.default_rng(0).normal(size=(len(kind.start()), 1, 9)), Background.of(spans)
    )
    stated, fast = (HistoryLikelihood(spans, is_compiled=each)(process) for each in (False, True))
    assert fast == pytest.approx(stated, rel=1e-9)


@BOTH_PATHS
def test_a_model_depends_neither_on_its_batch_nor_on_the_path(planted, is_compiled):
    worn = FailureProcess(Life.weibull(1e4, 2.0))
    one, other = (planted(worn, count, 30_000.0, 12_000.0, 2e4, seed=count).spans for count in (30, 9))

    def draws(spans, repaired, **options):
        given = Background.of(spans, repaired_share=np.array(repaired))
        rivals = {Family.LOGNORMAL: np.ones(spans.components, bool)}
        return average_models(spans, given, rivals, optional_kinds=["failure_free_period"], **options).draws()

    together = draws(side_by_side(one, other), [0.3, 0.0], is_compiled=is_compiled)
    np.testing.assert_allclose(together.packed[1:], draws(other, [0.0]).packed, rtol=1e-4)
