"""A block of plain rows through PyArrow's CSV parser, which rounds as Python's `float` does."""

import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from .clock import Clock
from .dialect import SPACE, Dialect
from .table import Table

# Marks of comments, of cells in parentheses and of the end of a DOS file, which PyArrow does not know.
NOT_PLAIN = ("#", "%", "(", "`", "\x1a")
LENIENT = re.compile(
    r"[_jJ](?<![\d.][jJ])"
)  # `complex` takes `1_0` and a bare `j`, which are no numbers here
NULLS = ["", "NA", "N/A", "null", "-"]  # the common spellings of a gap, but for NaN, which is a number


class Block(NamedTuple):
    """The lines of the rows and the blank lines, counted from the block's first. `parts` has one column of
    real samples, or two of their real and imaginary parts.
    """

    lines: NDArray[np.int64]
    blanks: NDArray[np.int64]
    parts: NDArray[np.float64]
    empty: NDArray[np.bool_]
    times: NDArray[np.float64]


def parse_block(
    text: str, dialect: Dialect, table: Table, values: list[int], clock: Clock | None
) -> Block | None:
    """None if the text, which ends with a line break, holds anything but rows and empty lines."""
    delimiter = dialect.delimiter
    is_marked = any(mark in text for mark in NOT_PLAIN) or any(
        m[0] in text and m in text for m in ("//", "; ")
    )
    if is_marked or not (text + delimiter).isascii() or delimiter == dialect.decimal:
        return None
    inner = f"[^\n{re.escape(delimiter)}]"
    if '"' in text and re.search(f'"(?<={inner}"){inner}', text):  # PyArrow would read `"1"5` as 15
        return None
    if delimiter == SPACE and (text[0] == " " or any(run in text for run in ("  ", "\t", "\n ", " \n"))):
        text = "\n".join(" ".join(line.split()) for line in text.split("\n"))
    count = len(dialect.split(text[: 2**16].lstrip("\n").partition("\n")[0]))
    names, timing = list(map(str, range(count))), clock.columns if clock else []
    kinds = {names[i]: pa.null() for i in range(len(table.headings), count)}
    kinds |= {str(i): pa.string() if clock and clock.template else pa.float64() for i in timing}
    is_complex = len(values) == 1 and table.rows[0][values[0]].endswith(("i", "j")) and dialect.decimal == "."
    is_complex &= delimiter != SPACE or count == 1  # `1 +2i` is one cell
    kinds |= {str(i): pa.string() if is_complex else pa.float64() for i in values}
    if count < max(table.filled, 1 + max(values + timing)):
        return None
    data = text.encode()
    try:
        cells = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=delimiter),
            csv.ConvertOptions(
                column_types=kinds,
                include_columns=list(kinds),
                null_values=NULLS,
                decimal_point=dialect.decimal,
            ),
        )
    except pa.ArrowInvalid:
        return None
    is_end = np.frombuffer(data, np.uint8) == ord("\n")
    is_row = np.ones(np.count_nonzero(is_end), bool)
    if len(is_row) > len(cells):
        is_row = np.diff(np.flatnonzero(is_end), prepend=-1) > 1
    if not 0 < np.count_nonzero(is_row) == len(cells):
        return None
    columns = {int(name): cells[name].chunk(0) for name in kinds}
    parts = (
        _complex_parts(columns[values[0]])
        if is_complex
        else np.stack([_numbers(columns[i]) for i in values], axis=1)
    )
    if parts is None:
        return None
    empty = np.all([_nulls(columns[i]) for i in values], axis=0)
    times = np.zeros(len(cells))
    if clock and clock.template:
        from .bulk_stamps import parse_stamps

        times = parse_stamps([columns[i] for i in timing], clock)
    elif clock:
        times = _numbers(columns[timing[0]])
    if np.isnan(times).any() or (
        not clock and empty.any() and f"\n{delimiter * (count - 1)}\n" in "\n" + text
    ):
        return None  # a row of bare delimiters is a blank line
    return Block(np.flatnonzero(is_row), np.flatnonzero(~is_row), parts, empty, times)


def _complex_parts(column: pa.Array) -> NDArray[np.float64] | None:
    """Of cells such as `1+2j` and `1+2i`, for which PyArrow has no type."""
    text = "\n".join(column.to_pylist()).replace("i", "j")
    with suppress(ValueError):
        if not LENIENT.search(text):
            return np.array(list(map(complex, text.split("\n")))).view(float).reshape(-1, 2)
    return None


def _nulls(column: pa.Array) -> NDArray[np.bool_]:
    if not column.null_count:
        return np.zeros(len(column), bool)
    return (
        np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), count=len(column), bitorder="little") == 0
    )


def _numbers(column: pa.Array) -> NDArray[np.float64]:
    """From the buffers, since `to_numpy` imports pandas."""
    return np.where(_nulls(column), np.nan, np.frombuffer(column.buffers()[1], np.float64, len(column)))
