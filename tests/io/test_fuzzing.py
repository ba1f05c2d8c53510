"""Whatever a file holds, the outcome is a sound network or an InputError."""

import re
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tests.io.samples import SAMPLES
from weaklink.errors import InputError
from weaklink.io import read, read_pairs, read_paths
from weaklink.io.description import describe
from weaklink.model.fingerprint import fingerprint

EXAMPLES = 60
PIECES = st.sampled_from(
    [*"\n\t ,;:\"'[]{}<>*%#-.01²é\0\x0c", "", "9" * 30, "1e999", "nan", "null", "[]", "{}", "source", "id"]
)
OPTIONS = st.fixed_dictionaries(
    {}, optional={"directed": st.booleans(), "duplicates": st.sampled_from(["keep", "merge"])}
)


@st.composite
def damaged(draw, text):
    """The text with a few of its words or marks replaced, repeated or cut off."""
    tokens = re.findall(r"\w+|.", text, re.DOTALL)
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(tokens)))
        length = draw(st.sampled_from([0, 1, 1, 2, 5, len(text)]))
        tokens[start : start + length] = [draw(PIECES | st.sampled_from(tokens or [""]))]
    return "".join(tokens).encode()


def require_sound(network):
    assert len(set(network.ids)) == network.node_count
    assert all(isinstance(node, str) and node for node in network.ids)
    assert (network.tail != network.head).all()
    for table, size in (network.node_table, network.node_count), (network.edge_table, network.edge_count):
        assert {table.size, *map(len, table.columns.values())} == {size}
    assert describe(network)["edges"] == network.edge_count
    assert len(fingerprint(network)) == 64


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("fuzz") / "file"


@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=EXAMPLES)
@given(data=st.data(), options=OPTIONS)
def test_damaged_networks(path, kind, data, options):
    path.write_bytes(data.draw(damaged(SAMPLES[kind])))
    for format in None, kind:
        with suppress(InputError):
            require_sound(read(path, format=format, **options))


@settings(max_examples=EXAMPLES)
@example(b"\x0c\n1 2\n")
@example(b"2 0\n\n")
@given(st.binary(max_size=40) | st.lists(PIECES).map("".join).map(str.encode))
def test_noise(path, content):
    path.write_bytes(content)
    with suppress(InputError):
        require_sound(read(path))


@settings(max_examples=EXAMPLES)
@given(
    damaged("id;cost\n1;2,5\n2;3\n")
    | damaged("source,target,path,flow,scenario\n1,2,1>2,3,day\n")
    | damaged("<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5;\n")
)
def test_damaged_tables(path, content):
    graph = nx.Graph([("1", "2")])
    path.write_bytes(content)
    with suppress(InputError):
        require_sound(read(graph, nodes=path))
    with suppress(InputError):
        assert all(set(pair[:2]) <= set(graph) for pair in read_pairs(path, graph))
    with suppress(InputError):
        assert all(set(nodes) <= set(graph) and flow >= 0 for nodes, flow, _ in read_paths(path, graph))
