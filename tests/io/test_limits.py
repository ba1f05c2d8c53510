import gzip
import re
import tracemalloc
import zipfile

import polars as pl
import pytest
import xlsxwriter

from weaklink.errors import InputError
from weaklink.io import read
from weaklink.io.files import limits

HUGE = 10**12
OVERSIZED = {
    "dimacs": f"p edge {HUGE} 1\ne 1 2\n",
    "dimacs edges": f"p edge 2 {HUGE}\ne 1 2\n",
    "pajek": "*Vertices 90000000\n",
    "mtx": f"%%MatrixMarket matrix coordinate real general\n{HUGE} {HUGE} 0\n",
    "mtx without sizes": "%%MatrixMarket matrix coordinate pattern general\n90000000 1\n",
    "metis": f"{HUGE} 1\n",
    "tntp": f"<NUMBER OF NODES> {HUGE}\n",
    "adjacency": f"{HUGE}\n0: 1\n",
    "konect": f"% sym unweighted\n% 1 {HUGE} {HUGE}\n1 2\n",
    "xml": "<graphml>" + "<a>" * 10_000,
    "gml": "graph [ " * 10_000,
    "json": "[" * 100_000,
    "csv": "source,target" + ",x" * 3000 + "\na,b\n",
    "graphml": "<graphml><graph>"
    + "".join(f'<node id="{i}"><data key="k{i}">1</data></node>' for i in range(2100))
    + "</graph></graphml>",
}


def refusal_and_memory(path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as refusal:
            read(path)
        return str(refusal.value).replace(str(path), ""), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("kind", OVERSIZED)
def test_oversized_claims_are_refused_in_little_memory(save, kind):
    message, memory = refusal_and_memory(save(OVERSIZED[kind], f"network.{kind}"))
    assert "limit" in message
    assert memory < 20e6


def test_a_file_that_unpacks_without_end(save):
    message, memory = refusal_and_memory(save(gzip.compress(b"1 2\n" * 2**18) * 100))
    assert "unpack it first" in message
    assert memory < 2 * limits.FREELY_UNPACKED


def test_xml_entities_are_never_expanded(save):
    text = '<!DOCTYPE g [<!ENTITY a "b">]><graphml><graph><node id="&a;"/></graph></graphml>'
    with pytest.raises(InputError, match="entities"):
        read(save(text))


def test_a_worksheet_with_a_cell_far_away(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["source", "target"])
        sheet.write(1_000_000, 100, "stray")
    with pytest.raises(InputError, match="limit"):
        read(tmp_path / "far.xlsx")


def workbook_with(path, rows, text="a", strings=1):
    """A workbook whose one shared string is `text`, with its rows' XML replaced."""
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet().write(0, 0, "stand-in")
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            content = re.sub("<sheetData>.*</sheetData>", f"<sheetData>{rows}</sheetData>", content)
            content = content.replace('uniqueCount="1"', f'uniqueCount="{strings}"')
            archive.writestr(name, content.replace("stand-in", text))
    return path


CELL = '<c t="s"><v>0</v></c>'


@pytest.mark.parametrize("far", ['<row r="1000000">', "<row/>" * 30_000 + "<row>"], ids=["stated", "counted"])
def test_a_far_cell_that_does_not_state_its_place(tmp_path, far):
    rows = f"<row>{CELL}</row>{far}{'<c/>' * 1500}{CELL}</row>"
    with pytest.raises(InputError, match="nearly all empty"):
        read(workbook_with(tmp_path / "far.xlsx", rows))


def test_cells_need_not_state_their_places(tmp_path):
    rows = f"<row>{CELL}<c><v>1</v></c></row><row><c><v>1</v></c><c><v>2</v></c></row>"
    assert read(workbook_with(tmp_path / "near.xlsx", rows)).ids == ["a", "1", "2"]


def test_a_workbook_that_claims_billions_of_strings(tmp_path):
    with pytest.raises(InputError, match="shared strings"):
        read(workbook_with(tmp_path / "many.xlsx", f"<row>{CELL * 2}</row>", strings=4 * 10**9))


def test_a_long_string_repeated_through_a_workbook(tmp_path):
    with pytest.raises(InputError, match="bytes of text"):
        read(workbook_with(tmp_path / "long.xlsx", f"<row>{CELL * 2}</row>" * 5000, "a" * 10**6))


@pytest.mark.parametrize("kind", [pl.String, pl.Categorical, pl.Binary, pl.List(pl.String)])
def test_a_long_string_repeated_through_a_parquet_dictionary(tmp_path, kind):
    note = (
        pl.Series("note", [["a" * 10**5] if kind == pl.List else "a" * 10**5]).cast(kind).gather([0] * 1000)
    )
    pl.DataFrame({"source": range(1000), "target": range(1, 1001), "note": note}).write_parquet(
        tmp_path / "p"
    )
    with pytest.raises(InputError, match="bytes of text"):
        read(tmp_path / "p")
