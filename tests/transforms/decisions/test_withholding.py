"""A wild guess withholds advice until it is confirmed. The lives are synthetic."""

import math

SETTINGS = """
[[source]]
kind = "lifetimes"
files = "lives.csv"
defaults = { component = "seal", failed = true }
%s
[costs]
failure_cost = 10000
pm_cost = 500
"""
ACTION = "select action, is_change_advised, advised_interval_hours is null, reason from results.action_list"


def test_advice_is_withheld_until_the_guess_is_confirmed(site):
    ages = (1000 * (-math.log((n + 0.5) / 40)) ** 0.25 for n in range(40))
    site.write("lives.csv", "duration\n" + "".join(f"{age:.0f}\n" for age in ages))
    wild = site.write("meantime.toml", SETTINGS % 'wild_guesses = ["columns.duration"]').compute()
    [(*held, reason)] = wild.rows(ACTION)
    assert held == ["input_missing", False, True] and "columns.duration" in reason
    [(*advised, _)] = site.write("meantime.toml", SETTINGS % "").compute().rows(ACTION)
    assert advised == ["change_interval", True, False]
