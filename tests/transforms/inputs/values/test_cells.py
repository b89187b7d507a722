import polars as pl

from transforms.inputs.values.cells import trim_cells


def test_a_cell_is_trimmed_alike_whether_or_not_its_file_is_plain_ascii():
    def trim(cell, rest_of_file):
        return trim_cells(pl.DataFrame({"cell": [cell]}), (cell + rest_of_file).encode()).item()

    cells = [f"{chr(code)}a{chr(code)}" for code in range(128)]
    assert [trim(cell, "") for cell in cells] == [trim(cell, "é") for cell in cells]
    assert {cell[0] for cell in cells if trim(cell, "") == "a"} == set(" \t\r\n\0\x1a")
