import polars as pl

from transforms.common.frames import align_chunks


def test_aligning_keeps_the_values_and_gives_every_column_the_usual_chunks():
    def chunked(name, *parts):
        return pl.concat([pl.Series(name, part) for part in parts], rechunk=False)

    odd = chunked("odd", [1], [2], [3, 4])
    frame = pl.DataFrame([odd, chunked("a", [1, 2, 3], [4]), chunked("b", ["w", "x", "y"], ["z"])])
    result = align_chunks(frame)
    assert [column.chunk_lengths() for column in result] == [[3, 1]] * 3
    assert result.rows() == [(1, 1, "w"), (2, 2, "x"), (3, 3, "y"), (4, 4, "z")]
