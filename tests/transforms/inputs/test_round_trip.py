"""Orders come back the same through every form that an independent writer saves them in."""

import csv
import html
import io
from datetime import datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

NAMES = ["asset_id", "occurred_at", "description", "downtime_hours", "cost"]
ORDERS = st.tuples(
    st.from_regex(r"0[0-9]{1,4}|P-[0-9]", fullmatch=True),
    st.datetimes(datetime(1990, 1, 1), datetime(2040, 1, 1)).map(lambda time: time.replace(microsecond=0)),
    st.text('aü€",;\t\n', max_size=8).map(lambda text: f"<{text}>"),
    st.none() | st.integers(0, 400).map(lambda quarters: quarters / 4),
    st.integers(-(10**8), 10**8).map(lambda cents: cents / 100),
)
SETTLES_THE_DAY = ("P-1", datetime(2024, 1, 31), "last", 1.0, 0.5)
TIME_FORMATS = [
    "%Y-%m-%dT%H:%M:%S",
    "%d.%m.%Y %H:%M:%S",
    "%m/%d/%y %I:%M:%S %p",
    "%d-%b-%Y %H:%M:%S",
    "serial",
]
SPELLINGS = st.fixed_dictionaries(
    {
        "time": st.sampled_from(TIME_FORMATS),
        "is_split": st.booleans(),
        "marks": st.sampled_from([{}, str.maketrans(".,", ",.")]),
        "credit": st.sampled_from(["-{}", "{}-", "({})"]),
        "money": st.sampled_from(["{}", "€{}"]),
        "duration": st.sampled_from(["{hours:.2f}", "{whole}:{rest:02}", "{minutes} min"]),
        "gap": st.sampled_from(["", "NULL", "-", "NA"]),
    }
)
FILES = st.sampled_from(["xlsx", "xls", "html", "ruled"]) | st.tuples(
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.booleans(),
)
FURNITURE = st.sets(
    st.sampled_from(["title", "capitals", "units", "blank row", "blank column", "header again", "total"])
)


def as_text(order, how):
    asset, time, text, hours, cost = order
    if how["time"] == "serial":
        when = [f"{(time - datetime(1899, 12, 30)) / timedelta(days=1):.8f}".translate(how["marks"]), ""]
    else:
        day, clock = how["time"].replace("T", " ").split(" ", 1)
        when = [f"{time:{day}}", f"{time:{clock}}"] if how["is_split"] else [f"{time:{how['time']}}", ""]
    minutes = round(60 * (hours or 0))
    duration = how["duration"].format(
        hours=hours or 0, whole=minutes // 60, rest=minutes % 60, minutes=minutes
    )
    amount = how["money"].format(f"{abs(cost):,.2f}".translate(how["marks"]))
    duration = how["gap"] if hours is None else duration.translate(how["marks"])
    return [asset, *when, text, duration, how["credit"].format(amount) if cost < 0 else amount]


def as_typed(order, how):
    asset, time, *rest = order
    return [asset, *((time.date(), time.time()) if how["is_split"] else (time, None)), *rest]


def furnished(rows, furniture):
    header = ["asset_id", "day", "clock", *NAMES[2:]]
    header = [name.upper().replace("_", " ") for name in header] if "capitals" in furniture else header
    table = [
        *[["Orders of 2024"]] * ("title" in furniture),
        header,
        *[["", "", "", "", "h", "EUR"]] * ("units" in furniture),
        *rows[:1],
        *[[""] * 6] * ("blank row" in furniture),
        *[header] * ("header again" in furniture),
        *rows[1:],
        *[["Total", "", "", "", "", "12"]] * ("total" in furniture),
    ]
    return [["", *row] for row in table] if "blank column" in furniture else table


def saved(table, form):
    if form == "html":
        rows = ("".join("<td>" + html.escape(cell).replace("\n", "<br>") for cell in row) for row in table)
        return f"<table><tr>{'<tr>'.join(rows)}</table>".encode()
    if form == "ruled":
        lines = ("|" + "|".join(cell.ljust(30) for cell in row) + "|" for row in table)
        return f"\n{'-' * 99}\n".join(lines).encode("cp1252")
    delimiter, encoding, quoting, is_declared = form
    out = io.StringIO()
    out.write(f"sep={delimiter}\r\n" * is_declared)
    csv.writer(out, delimiter=delimiter, quoting=quoting).writerows(table)
    return out.getvalue().encode(encoding)


@settings(derandomize=True, max_examples=80, deadline=None, database=None)
@given(st.lists(ORDERS, min_size=1, max_size=4), SPELLINGS, FURNITURE, FILES, st.booleans())
def test_orders_come_back(read, workbook, orders, how, furniture, form, is_typed):
    # A ruled list cannot hold a line break, nor a web page a tab.
    lost = {"ruled": "\n", "html": "\t"}.get(form, "\0")
    orders = [(*order[:2], order[2].replace(lost, ""), *order[3:]) for order in [*orders, SETTLES_THE_DAY]]
    is_workbook = form in ("xlsx", "xls")
    table = furnished(
        [(as_typed if is_workbook and is_typed else as_text)(order, how) for order in orders], furniture
    )
    data = workbook({"Orders": table}, form) if is_workbook else saved(table, form)
    reading = read(data, columns={"occurred_at": ["day", "clock"]}, defaults={"work_type": "failure"})
    assert reading.kept.select(NAMES).rows() == orders
    assert reading.rejected.is_empty()
