"""Opens a dashboard in Chromium as a reader would. Superset's Python runs it, with a plan and a result file.

A view has `tabs`, each with the titles of its charts, and may have an `area`, a `period` and a `picture`.
For each view the result has every chart's `rows` as Superset sent them, and its `text` and `tags` as shown.
"""

import json
import sys
from pathlib import Path
from urllib.parse import quote

from playwright.sync_api import sync_playwright

FLAGS = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
    # Superset's pages ask for a tracking pixel.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
PATIENCE_MS = 400_000
DRAWN = "canvas, table, .header-line, .ant-empty"


def log_in(page, plan):
    page.goto(f"{plan['address']}/login/?next=/health")
    page.fill("#username", "admin")
    page.fill("#password", plan["password"])
    page.press("#password", "Enter")
    page.wait_for_url(lambda url: "/login" not in url)


def dashboard_address(plan, period):
    address = f"{plan['address']}/superset/dashboard/{plan['dashboard']}/?standalone=1"
    if not period:
        return address
    state = f"extraFormData:(time_range:'{period}'),filterState:(value:'{period}')"
    return f"{address}&native_filters=" + quote(f"(NATIVE_FILTER-month:(id:NATIVE_FILTER-month,{state}))")


def choose_area(page, area):
    page.locator(".ant-select", has_text="options").first.click()
    page.locator(".ant-select-item-option").get_by_text(area, exact=True).click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Apply filters").click()


def look(page, plan, view):
    responses = {}

    def keep(response):
        if "/api/v1/chart/data" in response.url:
            asked = response.request.post_data_json
            is_filtered = any(each["col"] == "area" for each in asked["queries"][0].get("filters", []))
            responses[str(asked["form_data"].get("slice_id")), is_filtered] = response

    page.on("response", keep)
    page.goto(dashboard_address(plan, view.get("period")))
    if "area" in view:
        choose_area(page, view["area"])
    charts = {}
    for tab, titles in view["tabs"].items():
        page.locator(".ant-tabs-tab", has_text=tab).click()
        for title in titles:
            chart = page.locator(f"[data-test-chart-name={json.dumps(title, ensure_ascii=False)}]")
            chart.scroll_into_view_if_needed()
            key = chart.get_attribute("data-test-chart-id"), "area" in view
            for _ in range(PATIENCE_MS // 100):
                if key in responses:
                    break
                page.wait_for_timeout(100)
            assert responses[key].ok, f"{title}: {responses[key].text()}"
            body = chart.locator(".dashboard-chart")
            body.locator(DRAWN).locator("visible=true").first.wait_for()
            charts[title] = {
                "rows": responses[key].json()["result"][0]["data"],
                "text": body.inner_text(),
                "tags": body.evaluate(
                    "body => [...body.querySelectorAll('td *')].map(each => each.localName)"
                ),
            }
        if "picture" in view:
            page.evaluate("scrollTo(0, 0)")
            page.wait_for_timeout(2000)  # The charts grow into place.
            page.screenshot(path=view["picture"].format(tab=tab))
    return charts


def main(plan_path, seen_path):
    plan = json.loads(Path(plan_path).read_text())
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=plan["browser"], args=FLAGS, timeout=PATIENCE_MS)
        context = browser.new_context(viewport={"width": 1600, "height": 1180})
        context.set_default_timeout(PATIENCE_MS)
        with context.new_page() as page:
            log_in(page, plan)
        seen = []
        for view in plan["views"]:
            with context.new_page() as page:
                try:
                    seen.append(look(page, plan, view))
                except Exception:
                    page.screenshot(path=Path(seen_path).with_name("failure.png"))
                    raise
    Path(seen_path).write_text(json.dumps(seen))


if __name__ == "__main__":
    main(*sys.argv[1:])
