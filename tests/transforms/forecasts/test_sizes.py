import pytest


def compute(site, budget, short_since=1974):
    site.write(
        "assets.csv",
        "asset_id,asset_class,installed_at,is_original,length\n"
        f"long,main,1984-01-01,yes,300\nshort,main,{short_since}-01-01,yes,100\nblank,main,2023-01-01,yes,\n",
    )
    site.write("parts.csv", "component,scale_hours,shape,failure_cost,pm_cost\nmain,525600,4,100,1\n")
    site.write(
        "meantime.toml",
        f"[plant]\nhistory_start = 2023-01-01\nas_of = 2024-01-01\n[budget]\n{budget}\n"
        '[[source]]\nkind = "assets"\nfiles = "assets.csv"\nattributes = { length = "length" }\n'
        '[[source]]\nkind = "components"\nfiles = "parts.csv"',
    )
    return site.compute()


def said(found, code):
    return str(found.rows(f"select message from audit.findings where code = '{code}'"))


@pytest.mark.parametrize(
    ("scales", "long", "short"), [("", 1.5, 0.5), ('size_scales = ["renewal_cost"]', 1, 1)]
)
def test_costs_and_failures_follow_the_length(site, scales, long, short):
    found = compute(site, f'size = "length"\ncap_per_year = 1.6\n{scales}')
    [(cost,)] = found.rows("select current_cost from results.budget where year = 1")
    hazard = (long * (41**4 - 40**4) + short * (51**4 - 50**4)) / 60**4
    assert cost == pytest.approx(100 * hazard, rel=0.03)
    # The cap holds one of them in a year, and the greater risk goes first.
    plan = found.rows("select asset_id, cost from results.renewal_plan order by year")
    assert plan == [("long", 1.5), ("short", 0.5)][:: 1 if long > 1 else -1]
    paid = found.rows("select renewal_cost from results.budget where year <= 2 order by year")
    assert [each for (each,) in paid] == pytest.approx([each for _, each in plan])
    assert "1 position" in said(found, "size_missing")


def test_catching_up_is_paid_by_the_length(site):
    found = compute(site, 'size = "length"\nyears = 1', short_since=2023)
    assert found.rows("select renewal_cost from results.budget")[0][0] == pytest.approx(1.5, rel=0.02)
    assert found.rows("select catch_up_cost from results.paybacks")[0][0] == pytest.approx(1.5, rel=0.02)


def test_a_size_that_is_no_attribute_is_refused(site):
    assert "with numbers are: length" in said(compute(site, 'size = "lenght"'), "study_failed")
