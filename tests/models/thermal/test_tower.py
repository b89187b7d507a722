import pytest

from models.thermal.rankine import ReheatCycle, condenser_kpa
from models.thermal.tower import Plant

pytest.importorskip("CoolProp")

PLANT = Plant(ReheatCycle(16.7, 538, 3.5, 538), 360, 358, 129.2, 130.5, 28.4, 38.7, 24.4, 42.7, 70)


def test_the_cycle_agrees_with_steam_tables():
    # 15 MPa and 600 °C, reheated at 4 MPa to 600 °C, condensing at 10 kPa. Enthalpies in kJ/kg.
    taken_in, given_out = (3583.1 - 206.95) + (3674.9 - 3155.0), 2335.1 - 191.81
    assert condenser_kpa(45.81) == pytest.approx(10, rel=1e-3)
    assert ReheatCycle(15, 600, 4, 600).efficiency(45.81) == pytest.approx(1 - given_out / taken_in, abs=1e-3)


def test_the_design_point_comes_back():
    state = PLANT.state(PLANT.tower_efficiency)
    assert state.tower_efficiency == pytest.approx(0.72028, abs=1e-5)
    assert (state.cold_water_c, state.condenser_c, state.coal_t, state.power_mw) == pytest.approx(
        (28.4, 42.7, 129.2, 360)
    )


def test_one_fitted_loss_per_cell_gives_the_papers_coal_and_bought_power():
    # Recovered from its Tables 2 and 3, for 15 down to 10 cells.
    states = [PLANT.state(PLANT.tower_efficiency - 0.065 * down) for down in range(1, 7)]
    assert [state.coal_t for state in states] == pytest.approx([129.7, 130.15, *[130.5] * 4], abs=0.25)
    assert [state.bought_mwh for state in states] == pytest.approx([0, 0, 0, 3.3, 7.3, 12.4], abs=0.8)


@pytest.mark.parametrize("efficiency", [-0.1, 0, 0.1])
def test_without_enough_cooling_the_plant_is_off(efficiency):
    assert (PLANT.state(efficiency).coal_t, PLANT.state(efficiency).bought_mwh) == (0, 358)


def test_water_is_refused_as_steam():
    with pytest.raises(ValueError, match="not steam"):
        ReheatCycle(16.7, 200, 3.5, 538).efficiency(40)
