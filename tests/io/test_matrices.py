import io

import numpy as np
import pandas as pd
import pytest

from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read

PATH = np.array([[0, 2, 0, 0], [2, 0, 3, 0], [0, 3, 0, 4], [0, 0, 4, 0]])
NAMED = pd.DataFrame(PATH, index=list("abij"), columns=list("abij"))
NUMBERED = pd.DataFrame(PATH, index=range(1, 5), columns=range(1, 5))


def saved_by_numpy(array, **options):
    text = io.StringIO()
    np.savetxt(text, array, **options)
    return text.getvalue()


FORMS = {
    "pandas": (NAMED.to_csv(), "abij"),
    "pandas, unnamed": (pd.DataFrame(PATH).to_csv(), "0123"),
    "no index": (pd.DataFrame(PATH).to_csv(index=False), "0123"),
    "no index, named": (NAMED.set_axis(list("abcd"), axis=1).to_csv(index=False), "abcd"),
    "no header": (NAMED.to_csv(header=False), "abij"),
    "printed": (NAMED.to_string(), "abij"),
    "printed numbers": (NUMBERED.to_string(), "1234"),
    "no corner": (NAMED.to_csv(index_label=False), "abij"),
    "caption": (NAMED.to_csv(index_label="From/To"), "abij"),
    "caption and numbers": (NUMBERED.to_csv(index_label="node", sep=";"), "1234"),
    "zero in the corner": (NUMBERED.to_csv(index_label="0"), "1234"),
    "R's names": (NUMBERED.add_prefix("X").to_csv(), "1234"),
    "rows in another order": (NAMED.iloc[::-1].to_csv(), "abij"),
    "two rows of headers": (",To,To,To,To\n" + NAMED.to_csv(index_label="From"), "abij"),
    "totals": (NAMED.assign(Total=NAMED.sum()).T.assign(Total=9).to_csv(), "abij"),
    "dashes": (NAMED.to_csv().replace("0", "-"), "abij"),
    "distances": (",a,b,c,d\na,0,2,inf,inf\nb,2,0,3,inf\nc,inf,3,0,4\nd,inf,inf,4,0\n", "abcd"),
    "upper": (",a,b,c,d\na,X,2,0,0\nb,,X,3,0\nc,,,X,4\nd,,,,X\n", "abcd"),
    "lower, ragged": (",a,b,c,d\na,0\nb,2,0\nc,0,3,0\nd,0,0,4,0\n", "abcd"),
    "numpy": (saved_by_numpy(PATH), "0123"),
    "numpy with commas": (saved_by_numpy(PATH, delimiter=",", fmt="%d"), "0123"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_path(save, form):
    text, ids = FORMS[form]
    network = read(save(text))
    assert (network.ids, network.directed) == (list(ids), False)
    assert [sorted(ends) for ends in edges(network)] == [[ids[i], ids[i + 1]] for i in range(3)]
    assert column(network.edge_table, "weight") == [2, 3, 4]


@pytest.mark.parametrize("frame", [NAMED, NUMBERED, NUMBERED.iloc[::-1], pd.DataFrame(PATH)])
def test_frames(frame):
    assert column(read(frame).edge_table, "weight") == [2, 3, 4]


def test_only_what_was_misread_counts_as_corrected(save):
    assert not read(save(NUMBERED.to_csv())).corrections
    assert read(save(NUMBERED.to_csv(index_label="node"))).corrections


def test_true_and_false_and_marks(save):
    assert read(save((NAMED > 0).to_csv())).edge_count == 3
    assert edges(read(save(",a,b,c\na,,x,\nb,x,,x\nc,,x,\n"))) == [("a", "b"), ("b", "c")]


def test_a_triangle_of_zeros_may_be_meant(save):
    for network in read(np.triu(PATH)), read(save(saved_by_numpy(np.triu(PATH)))):
        assert network.directed
        assert noticed(network, "--undirected")
    assert edges(read(save(FORMS["upper"][0]), directed=True)) == [("a", "b"), ("b", "c"), ("c", "d")]


def test_a_list_can_be_insisted_on(save):
    assert read(save(saved_by_numpy(PATH)), columns={"source": "1", "target": "2"}).node_count == 3


def test_a_list_saved_by_numpy_answers_to_plain_numbers(save):
    assert read(save(saved_by_numpy([[7, 8], [8, 9]]))).find("9") == 2


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (NUMBERED.iloc[:3].to_csv(index_label="node"), "differ in '4'"),
        (NAMED.to_csv().replace("\nj", "\nk"), "differ in 'j' and 'k'"),
        (NAMED.to_csv().replace("b,2", "b,two"), "row 3: the entry for 'a' is 'two'"),
        ("0,1,5\n1,0,7\n1,2,0\n", "looks like a matrix"),
    ],
)
def test_refusals(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read(save(text))
