"""Cells that hold HTML or a link, reduced to the text that a reader would see."""

import html

import polars as pl

_BLOCKS = "p|div|br|li|ul|ol|tr|td|th|table|tbody|h[1-6]"
_INLINE = "a|span|b|i|u|em|strong|font|small|sub|sup|nobr|code|html|body"
_ATTRIBUTES = r"""(?:\s(?:[^<>"']|"[^"]*"|'[^']*')*)?/?>"""
_ELEMENT = rf"(?i)</(?:{_BLOCKS}|{_INLINE})>|<br ?/?>"
_ENTITY = (
    r"&(?:amp|lt|gt|quot|apos|nbsp|[A-Za-z](?:uml|acute|grave|circ|tilde|cedil)|szlig|#\d+|#x[0-9a-fA-F]+);"
)
_MARKDOWN_LINK = r"\[([^\[\]]+)\]\(https?://[^\s)]+\)"
_FORMULA_LINK = r'^=HYPERLINK\("[^"]*" *[,;] *"([^"]*)"\)$'
# Each begins with a rare byte, which is far quicker to look for than any pattern.
_HINTS = {b"<": r"</|<[bB][rR]", b"&": r"&#?\w+;", b"]": r"\]\(http", b"=": r"=HYPERLINK\("}


def may_hold_markup(lines: pl.Series, data: bytes) -> bool:
    """A quick test of the lines, whose text is `data`."""
    hints = [pattern for byte, pattern in _HINTS.items() if byte in data]
    return bool(hints) and lines.str.contains("|".join(hints)).any()


def remove_markup(cells: pl.Series) -> pl.Series:
    """A cell with no closing tag keeps its angle brackets, as in "<5 bar"."""
    rows = cells.str.contains(
        "|".join((f"(?:{_ELEMENT})", _ENTITY, _MARKDOWN_LINK, _FORMULA_LINK))
    ).arg_true()
    if rows.is_empty():
        return cells
    marked = cells.gather(rows)
    has_elements = marked.str.contains(_ELEMENT)
    shown = (
        marked.str.replace_all(r"(?s)<!--.*?-->", "")
        .str.replace_all(rf"(?i)\s*(?:</?(?:{_BLOCKS}){_ATTRIBUTES}\s*)+", "\n")
        .str.replace_all(rf"(?i)</?(?:{_INLINE}){_ATTRIBUTES}", "")
        .zip_with(has_elements, marked)
        .str.replace_all(_MARKDOWN_LINK, "${1}")
        .str.replace(_FORMULA_LINK, "${1}")
    )
    entities = shown.str.extract_all(_ENTITY).explode().drop_nulls().unique()
    if len(entities):
        decoded = shown.str.replace_many({entity: html.unescape(entity) for entity in entities})
        shown = decoded.zip_with(has_elements | ~marked.str.contains("<", literal=True), shown)
    return cells.clone().scatter(rows, shown.str.strip_chars())


def remove_quotes(cells: pl.Series) -> pl.Series:
    """A template may wrap every id in quotes of its own, so that a spreadsheet keeps it as text."""
    is_wrapped = cells.str.contains(r'^(?:"[^"]+")?$').all()
    return cells.str.strip_chars('"') if is_wrapped else cells
