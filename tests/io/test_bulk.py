"""Large files take a faster path, which must never change what is read."""

from unittest.mock import patch

import numpy as np
import polars as pl
from hypothesis import given, settings
from hypothesis import strategies as st

from weaklink.errors import InputError
from weaklink.io import read
from weaklink.io.tables import bulk, cells, delimited

CELLS = st.sampled_from(
    [
        "1",
        "2",
        "3",
        "007",
        "a",
        "é",
        " a ",
        "",
        "2.5",
        "1,5",
        "inf",
        '"a"',
        '"a,b"',
        '"a" ',
        'a"b',
        '"',
        "#",
        "# a",
    ]
)


def outcome(path):
    try:
        network = read(path)
    except InputError as error:
        return str(error)
    table = network.edge_table
    columns = {
        name: (repr(values.tolist()), table.origin(name).fault) for name, values in table.columns.items()
    }
    return network.ids, network.tail.tolist(), network.head.tolist(), table.rows.tolist(), columns


@settings(max_examples=300)
@given(
    delimiter=st.sampled_from([",", ";", "\t", " "]),
    rows=st.lists(st.lists(CELLS, min_size=3, max_size=3) | st.lists(CELLS, max_size=4), max_size=4),
    ending=st.sampled_from(["", "\n", "\n\n"]),
)
def test_both_paths_read_alike(tmp_path_factory, delimiter, rows, ending):
    path = tmp_path_factory.getbasetemp() / "either.csv"
    path.write_bytes(
        ("\n".join(map(delimiter.join, [["source", "target", "cost"], *rows])) + ending).encode()
    )
    with patch.object(delimited, "_BULK_BYTES", 0):
        fast = outcome(path)
    assert fast == outcome(path)


def test_the_fast_path_takes_ordinary_untidiness():
    columns, rows = bulk.split(b'a, b\n\n,\n"c,d",e\n', ",", 2, ("#",))
    assert ([column.to_list() for column in columns], rows.tolist()) == ([["a", "c,d"], ["b", "e"]], [0, 3])
    columns, rows = bulk.split(b" 1\t 2 \n# a b c\n3 4", " ", 2, ("#",))
    assert ([column.to_list() for column in columns], rows.tolist()) == ([["1", "3"], ["2", "4"]], [0, 2])


@given(st.lists(st.tuples(*[st.sampled_from(["0", "1", "2", "01", "+1", "ab", "cd", "e"])] * 2), min_size=1))
def test_cells_that_share_a_hash_stay_apart(pairs):
    lists = list(map(list, zip(*pairs, strict=True)))
    with patch.object(bulk, "_hashes", lambda column: column.str.len_bytes().to_numpy().astype(np.uint64)):
        values, codes = bulk.distinct(list(map(pl.Series, lists)))
    expected_values, expected_codes = cells.distinct(*lists)
    assert values == expected_values
    assert np.array_equal(codes, expected_codes)
