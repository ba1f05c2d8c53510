import bz2
import gzip
import io
import lzma
import sys
import zipfile

import pytest

from tests.io.samples import SAMPLES
from tests.io.views import column, edges
from weaklink.errors import InputError
from weaklink.io import read

PATH = [("1", "2"), ("2", "3")]
ROLES = {"dimacs": "capacity", "tntp": "capacity", "matpower": "capacity", "epanet": "length"}


def zipped(content, names=("edges.csv",)):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, content)
    return packed.getvalue()


@pytest.mark.parametrize("kind", SAMPLES)
def test_content_alone_tells_the_format(save, kind):
    network = read(save(SAMPLES[kind], "unnamed"))
    assert (network.format, edges(network)) == (kind, PATH)
    assert network.directed == (kind in ("dimacs", "tntp"))
    if kind not in ("adjacency", "pace"):
        assert column(network.edge_table, ROLES.get(kind, "weight")) == [2.5, 4]


@pytest.mark.parametrize("kind", SAMPLES)
def test_every_format_survives_windows(save, kind):
    path = save(SAMPLES[kind].replace("\n", "\r\n").encode("utf-16"), "saved.TXT")
    assert edges(read(path)) == edges(read(path, format=kind)) == PATH


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_packed_files(save, pack):
    packed = pack(SAMPLES["pajek"].encode())
    assert edges(read(save(packed))) == PATH
    with pytest.raises(InputError, match="can't be unpacked"):
        read(save(packed[:-12]))


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(SAMPLES["gml"].encode()))))
    assert edges(read("-")) == PATH


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("# nothing\n", "only comments"),
        ("<!DOCTYPE html><html>404</html>", "web page"),
        ('<?xml version="1.0"?><svg/>', "not GraphML or GEXF"),
        ("version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12\n", "Git LFS"),
        ("digraph G {\na -> b\n}", "Graphviz"),
        ('{"type": "FeatureCollection"}', "no list"),
        (b"\x80\x04\x95\x10\x00\x00\x00\x00\x00\x00\x00\x8c\x02os", "binary format"),
        (zipped("a,b", ["one.csv", "two.csv"]), "archive"),
    ],
)
def test_what_is_not_a_network_is_named(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read(save(content))


def test_a_missing_file_suggests_its_neighbour(save, tmp_path):
    save("a,b\n", "lines.csv")
    with pytest.raises(InputError, match=r"no file .*did you mean 'lines.csv'"):
        read(tmp_path / "line.csv")
    with pytest.raises(InputError, match="is a folder"):
        read(tmp_path)
