import pytest


def test_a_cap_goes_to_the_dearest_risk_and_the_outlook_follows_the_hazard(site):
    assets = "".join(
        f"{kind}{n},{kind},{year}-01-01,yes\n"
        for kind, year in (("gate", 1970), ("main", 1984))
        for n in range(4)
    )
    site.write("assets.csv", "asset_id,asset_class,installed_at,is_original\n" + assets)
    site.write(
        "parts.csv",
        "component,scale_hours,shape,failure_cost,pm_cost\ngate,525600,4,5,1\nmain,525600,4,100,1\n",
    )
    sources = '[[source]]\nkind = "assets"\nfiles = "assets.csv"\n'
    sources += '[[source]]\nkind = "components"\nfiles = "parts.csv"'
    site.write(
        "meantime.toml",
        f"[plant]\nhistory_start = 2023-01-01\nas_of = 2024-01-01\n[budget]\ncap_per_year = 2\n{sources}",
    )
    found = site.compute()
    assert found.rows("select component, count(*) from results.renewal_plan where year <= 2 group by 1") == [
        ("main", 4)
    ]
    [(cost,)] = found.rows("select current_cost from results.budget where year = 1 and component = 'main'")
    assert cost == pytest.approx(400 * ((41 / 60) ** 4 - (40 / 60) ** 4), rel=0.02)
    [(renewed,)] = found.rows("select failures from results.budget where year = 3 and component = 'main'")
    assert renewed < 1e-3
