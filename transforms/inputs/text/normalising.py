"""A description as lower-case words and marks, one space apart, without its asset and part numbers."""

import polars as pl

# Nobody's description needs more, and a pasted log would cost as much as a thousand orders.
_LONGEST_TEXT = 1000

_REWRITES = (
    (r"['’`´]", ""),
    (r"_", " "),
    # Dates, decimals and fractions, then asset and part numbers: P-12, CV-03, RZ2293, #1725206.
    (r"\b\d+([./:]\d+){2,}\b|\b\d+[.:]\d+\w*|\b\d+/\d+ ?(\"|inch\b|in\b)", " "),
    (r"#? ?\b([a-z]{1,2}-)?[a-z]*\d{3,}[a-z\d]*\b|\b[a-z]-\d+[a-z]?\b|\b[a-z]{2,3}-0\d\b", " "),
    (r"\b(pos|position|no)-(\d)", "${1} ${2}"),
    (r"([^\W\d])-\d\w*", "${1}"),
    (r"\s-+|-+\s|--+|[;:!?()\[\]{}|\n–—]", " ; "),
    # A slash between words joins them as "and" does. In c/o or air/con it is only a space.
    (r"(\w{4}) ?/ ?(\w{4})|(\d)/(\d)", "${1}${3} & ${2}${4}"),
    (r"(\w)\.(\w)", "${1} ${2}"),
    (r"[,.&+#@]", " ${0} "),
    (r"[^\w,.;&+#@]+", " "),
    (r"^[ ,.;]+|[ ,.;]+$", ""),
)


def normalise_description(text: pl.Expr) -> pl.Expr:
    words = text.str.slice(0, _LONGEST_TEXT).str.normalize("NFKC").str.to_lowercase()
    for pattern, replacement in _REWRITES:
        words = words.str.replace_all(pattern, replacement)
    return words


def normalise_all(texts: list[str]) -> list[str]:
    return pl.select(normalise_description(pl.lit(pl.Series(texts, dtype=pl.String)))).to_series().to_list()


def description_key(text: pl.Expr) -> pl.Expr:
    """What a label is matched by. Case, spacing and the marks at either end do not count."""
    words = text.str.normalize("NFKC").str.to_lowercase().str.replace_all(r"\s+", " ")
    return words.str.replace_all(r"^\W+|\W+$", "")
