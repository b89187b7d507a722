import math

import numpy as np
import pytest
from scipy import stats

from models.crews.contour import contour_points
from models.crews.net import Bank, Option, Spares, crew_net
from models.crews.simulation import CrewJob, CrewModel, run_crews
from models.life.distribution import Life
from models.life.sample import Sample
from models.petri.compiler import compile_net
from models.petri.net import Fixed
from models.petri.plan import Plan
from models.petri.replication import combined, parts_of

TOWER = {
    "to_alarm": Life.weibull(1840, 1.24),
    "alarm_to_failure": Life.weibull(292, 1.08),
    "repair": Life.lognormal(4.78, 0.87),
    "planned_repair": Life.lognormal(4.56, 0.87),
}
# Table 1 of Melani et al. (2019), CC BY 4.0.
TIMES_TO_ALARM = [3288, 2496, 5688, 168, 648, 1752, 3792, 816, 360, 960, 3384]
TIMES_TO_ALARM += [1200, 792, 1152, 912, 2904, 624, 552, 696, 3192, 504]


def run(bank, *options, horizon=8760.0, replications=2000):
    model = CrewModel(bank, tuple(Option(*option) for option in options), Plan(horizon, replications, "test"))
    return combined(run_crews(CrewJob(model, part)) for part in parts_of(replications))


@pytest.mark.parametrize("crews", [1, 2, 5])
def test_constant_rates_give_the_machine_repairman_formulas(crews):
    weights = [math.prod((5 - n) / 100 * 20 / min(n + 1, crews) for n in range(down)) for down in range(6)]
    shares, down = np.array(weights) / sum(weights), np.arange(6)
    bank = Bank(5, 3, {"life": Life.exponential(100), "repair": Life.exponential(20)})
    results = {
        name: each.mean[0]
        for name, each in run(bank, (crews, "first_come"), horizon=1e5, replications=200).items()
    }
    assert results["level_hours"][::-1] / 1e5 == pytest.approx(shares, abs=0.002)
    assert results["availability"] == pytest.approx(shares[:3].sum(), abs=0.002)
    assert results["crew_utilisation"] == pytest.approx(shares @ np.minimum(down, crews) / crews, abs=0.002)
    assert results["waiting_hours_per_year"] == pytest.approx(
        8760 * shares @ (down - crews).clip(0), rel=0.02
    )
    assert results["corrective_repairs_per_year"] == pytest.approx(87.6 * shares @ (5 - down), rel=0.005)


@pytest.mark.parametrize("policy", ["first_come", "failed_first", "keep_required"])
def test_a_worked_timeline_with_fixed_delays(policy):
    # Three alarms at 10. One repair is planned, 10 to 13; two units fail at 12; repairs start at 13 and 17.
    delays = {
        "to_alarm": Fixed(10),
        "alarm_to_failure": Fixed(2),
        "repair": Fixed(4),
        "planned_repair": Fixed(3),
    }
    results = run(Bank(3, 2, delays), (1, policy), horizon=18, replications=2)
    assert results["level_hours"].mean[0].tolist() == [1, 4, 3, 10]
    counts = [results[f"{kind}_repairs_per_year"].mean[0] * 18 / 8760 for kind in ("planned", "corrective")]
    assert counts == pytest.approx([1, 2])


def test_the_tower_agrees_with_an_independent_simulation():
    # The references are from a separate simulation of 400,000 years.
    options = [
        (1, "first_come"),
        (2, "first_come"),
        (4, "first_come"),
        (2, "keep_required"),
        (4, "keep_required"),
    ]
    results = run(Bank(16, 13, TOWER), *options, replications=5000)
    error = results["availability"].mean - [0.558, 0.9692, 0.9731, 0.9722, 0.9948]
    assert (np.abs(error) < 3.5 * results["availability"].standard_error + 1e-4).all()
    assert results["reliability"].mean[:3] == pytest.approx([0.0036, 0.3239, 0.0162], abs=0.02)
    assert results["reliability_curve"].mean[:, -1] == pytest.approx(results["reliability"].mean)


def test_failed_first_leaves_more_alarms_to_become_failures():
    results = run(Bank(16, 13, TOWER), (1, "first_come"), (1, "failed_first"))
    first_come, failed_first = results["corrective_repairs_per_year"].mean
    assert failed_first > first_come + 0.5


def test_options_share_their_random_numbers():
    results = run(
        Bank(16, 13, TOWER), (3, "first_come"), (3, "keep_required"), (16, "first_come"), (20, "failed_first")
    )
    paired, own = results["availability_gaps"].standard_error, results["availability"].standard_error
    assert paired[0, 1] < 0.5 * np.hypot(own[0], own[1])
    assert paired[2, 3] == 0


def test_a_units_lives_and_repairs_stay_in_step_when_it_is_repaired_at_another_time():
    # With an instant from alarm to failure and one law for both repairs, monitoring must change nothing.
    delays = {"to_alarm": Life.weibull(500, 2), "alarm_to_failure": Fixed(1e-7), "repair": TOWER["repair"]}
    banks = Bank(4, 3, delays), Bank(4, 3, delays | {"planned_repair": TOWER["repair"]})
    unwatched, watched = (run(bank, (2, "failed_first"), replications=50) for bank in banks)
    assert min(watched[f"{kind}_repairs_per_year"].mean for kind in ("planned", "corrective")) > 1
    assert watched["availability"].mean == pytest.approx(unwatched["availability"].mean, abs=1e-7)


@pytest.mark.parametrize(("stock", "expected"), [(0, 100 / 135), (1, None), (50, 100 / 105)])
def test_spares_follow_the_renewal_formulas_at_both_ends(stock, expected):
    bank = Bank(1, 1, {"life": Life.exponential(100), "repair": Fixed(5)}, Spares(stock, 30))
    availability = run(bank, (1, "first_come"), horizon=1e5, replications=100)["availability"].mean[0]
    if expected:
        assert availability == pytest.approx(expected, abs=0.002)
    else:
        assert 100 / 135 + 0.1 < availability < 100 / 105 - 0.01


def test_stock_outs_follow_palms_theorem():
    bank = Bank(200, 1, {"life": Life.exponential(2e4), "repair": Fixed(0.01)}, Spares(3, 150))
    share = run(bank, (1, "first_come"), horizon=1e5, replications=100)["stock_out_share"].mean[0]
    assert share == pytest.approx(stats.poisson.sf(2, 200 / 2e4 * 150), abs=0.005)


def test_the_work_of_a_firing_does_not_grow_with_the_units():
    def work(units):
        net = crew_net(Bank(units, units - 3, TOWER, Spares(2, 100)), Option(3, "keep_required"))
        machine = compile_net(net, Plan(1, 2, "test"), ("units_up", units)).machine
        return np.diff(machine.spans["effects"]).max(), len(machine.groups)

    assert work(16) == work(200)


def test_the_contour_spans_the_papers_figure_20():
    fit = Life.weibull(1840.363, 1.240295)
    points = contour_points(fit, Sample.of(TIMES_TO_ALARM)).values()
    shapes, scales = ([float(getattr(life, name)) for life in points] for name in ("shape", "scale_hours"))
    assert (min(shapes), max(shapes)) == pytest.approx((0.84, 1.73), abs=0.01)
    assert (min(scales), max(scales)) == pytest.approx((1190, 2770), rel=0.01)
    heights = [
        stats.weibull_min(life.shape, scale=life.scale_hours).logpdf(TIMES_TO_ALARM).sum()
        for life in (fit, *points)
    ]
    assert heights[0] - np.array(heights[1:]) == pytest.approx(stats.chi2.ppf(0.9, 2) / 2, abs=1e-3)
