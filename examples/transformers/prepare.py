"""Copy the transformers' lives into the project, and list those that still work as its register."""

import argparse
from datetime import datetime
from pathlib import Path

import polars as pl

_AS_OF = datetime(2024, 1, 1)


def write_inputs(source: Path, folder: Path) -> None:
    lives = pl.read_csv(source, columns=["time", "event", "entry"], infer_schema_length=None)
    age = pl.duration(hours=(pl.col("time") * 8760).round().cast(pl.Int64))
    register = (
        lives.with_row_index("row", offset=1)
        .filter(~pl.col("event").cast(pl.Boolean))
        .select(
            asset_id=pl.format("T{}", "row"),
            asset_class=pl.lit("transformer"),
            installed_at=(pl.lit(_AS_OF) - age).dt.date(),
            is_original=pl.lit("yes"),
        )
    )
    folder.mkdir(exist_ok=True)
    lives.write_csv(folder / "lives.csv")
    register.write_csv(folder / "assets.csv")
    print(f"Wrote {lives.height:,} lives and {register.height:,} working transformers to {folder}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path, help="a CSV file with the columns time, event and entry")
    write_inputs(parser.parse_args().source, Path(__file__).with_name("data"))
