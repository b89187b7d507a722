import numpy as np
import pytest

from models.ownership.annual_cost import Resale, equivalent_annual_costs, values_of_keeping

UPKEEP = np.array([5.0, 8, 11, 14, 17]) * 1000
RESALE = np.array([16.0, 13, 11, 10, 9.5]) * 1000


def test_the_textbook_machine_is_best_kept_for_three_years():
    costs = equivalent_annual_costs(25_000, UPKEEP, RESALE, 0.08, paid_at=1)
    assert costs.argmin() + 1 == 3
    assert costs.min() == pytest.approx(14_158.7, abs=0.05)


def test_with_no_discounting_it_is_the_plain_average():
    costs = equivalent_annual_costs(25_000, UPKEEP, RESALE, 0)
    assert costs == pytest.approx((25_000 + UPKEEP.cumsum() - RESALE) / [1, 2, 3, 4, 5])


def test_a_new_machine_is_worth_its_price():
    least = equivalent_annual_costs(25_000, UPKEEP, RESALE, 0.08).min(keepdims=True)
    assert values_of_keeping(UPKEEP, RESALE, 0.08, least).max() == pytest.approx(25_000)


def test_resale_goes_on_falling_as_it_last_did():
    assert Resale(100, (80, 40)).at(np.array([0, 0.5, 2, 4])) == pytest.approx([100, 90, 40, 10])
    assert Resale(100, (0,)).at(np.array([1.0, 3.0])) == pytest.approx([0, 0])
