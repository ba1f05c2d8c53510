import pytest

from tests.io.views import column, edges, noticed
from weaklink.errors import InputError
from weaklink.io import read
from weaklink.model.fingerprint import fingerprint

CLEAN = "source,target,cost\nKöln,007,1200.5\n007,New York,3\n"
SEMICOLONS = "source;target;cost\nKöln;007;1200,5\n007;New York;3\n"
FORMS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "hashes": CLEAN.replace(",", "#"),
    "decimal comma": SEMICOLONS,
    "thousands": SEMICOLONS.replace("1200", "1.200"),
    "quoted thousands": CLEAN.replace("1200.5", '"1,200.5"'),
    "stated delimiter": "sep=;\n" + SEMICOLONS,
    "case and units": CLEAN.replace("source,target,cost", "SOURCE,Target,Cost (€)"),
    "wide brackets": CLEAN.replace("cost", "cost（元）"),
    "pasted from Markdown": f"```csv\n{CLEAN}```\n",
    "spaces": CLEAN.replace(",", " , ").replace("New York", '"New York"'),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "padding": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "title": "Lines of the north\nExported,2024\n\n" + CLEAN,
    "comments": "# made by hand\n" + CLEAN + "# the end\n",
    "header in a comment": "# " + CLEAN,
    "joined files": CLEAN.replace("\n007", "\nsource,target,cost\n007"),
    "other names": CLEAN.replace("source,target", "From Node,To Node"),
    "words": 'source target cost\nKöln  007\t1200.5\n007 "New York" 3 # the last\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_network(save, form):
    network = read(save(FORMS[form]))
    assert edges(network) == [("Köln", "007"), ("007", "New York")]
    assert column(network.edge_table, "cost") == [1200.5, 3]
    assert fingerprint(network) == fingerprint(read(save(CLEAN)))


def test_a_guessed_code_page_is_shown_and_can_be_overruled(save):
    path = save("source,target\nPlzeň,Brno\n".encode("cp1250"))
    assert noticed(read(path), "--encoding")
    assert read(path, encoding="cp1250").ids == ["Plzeň", "Brno"]
    with pytest.raises(InputError, match="not a text encoding"):
        read(path, encoding="zip")


def test_cyrillic_is_recognised(save):
    text = "source,target\nМосква,Нижний Новгород\nКазань,Самара\nВоронеж,Волгоград\n"
    assert read(save(text.encode("cp1251"))).ids[0] == "Москва"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a,b\nb,c\n", "a-b b-c"),
        ("a b\nc d\n", "a-b c-d"),
        ("u v\nv w\n", "u-v v-w"),
        ("s u\nu v\nv t\n", "s-u u-v v-t"),
        ("u,v\n1,2\n", "1-2"),
        ("node1,node2\nnode3,node4\n", "node1-node2 node3-node4"),
        ("node1,node2\nx,y\n", "x-y"),
        ("start,mid\nstart,end\nmid,end\n", "start-mid start-end mid-end"),
        ("source,sink,5\nsource,a,2\n", "source-sink source-a"),
        ("source,target\nsource,a\na,target\n", "source-a a-target"),
        ("left,right\n1,2\n2,3\n", "1-2 2-3"),
        (",source,target\n0,a,b\n", "a-b"),
        ("#,source,target\n1,a,b\n", "a-b"),
        ("source,target\n#python,#java\n", "#python-#java"),
        ("name,bus1,bus0\nl,b,a\n", "a-b"),
        ("Paris,Rome\nRome,New York\n", "Paris-Rome Rome-New York"),
        ("My own network\n1 2\n2 3\n", "1-2 2-3"),
        ("3 2\n1 2 7\n2 3 8\n", "1-2 2-3"),
        ("1 2 0,5\n2 3 1,5\n", "1-2 2-3"),
        ("gi|1 gi|2\ngi|2 gi|3\n", "gi|1-gi|2 gi|2-gi|3"),
        ("a#1 a#2\na#2 a#3\n", "a#1-a#2 a#2-a#3"),
        ("1 2\t5\n2 3\t6\n", "1-2 2-3"),
        ("1 2 {'weight': np.float64(3.0)}\n2 3 {'kind': 'a, b', 'weight': 1}\n", "1-2 2-3"),
        (",a,b,c\na,0,1,0\nb,1,0,2\nc,0,2,0\n", "a-b b-c"),
    ],
)
def test_header_or_edge(save, text, expected):
    assert " ".join(map("-".join, edges(read(save(text))))) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("line,here,there,cost\n1,a,b,2\n", "'line', 'here', 'there', 'cost'.*--column source=NAME"),
        ("id,cost\na,2\n", "not clear which columns"),
        ("supplier,customer\nacme,bolt\nbolt,core\n", "could be a header or an edge"),
        ("1,a,b\n2,b,c\n", "columns 2 and 3 could be the ends"),
        ("(0, 0) (0, 1) {}\n", "cut in two"),
        ("source,target,cost\na,b,1\nb,c,1,5\n", "row 3: there are 4 cells"),
        ("1 2\n2 3 4 5\n3 4\n", "row 2.*--format adjacency"),
        ("source,target\na,b\n\nc,\n", "row 4: column 'target' is empty"),
        ('source,target\na,"b\nb,c\n', "row 2: a quote"),
        ("source,target,cost,Cost\na,b,1,2\n", "both 'cost' and 'Cost'"),
        ("source,target\n", "no edges"),
    ],
)
def test_what_is_unclear_is_refused(save, text, cause):
    with pytest.raises(InputError, match=cause):
        read(save(text))


def test_a_comment_that_could_be_an_edge_is_noticed(save):
    assert noticed(read(save("a b\n#python c\n")), "row 2 is skipped as a comment")
    assert read(save('a b\n"#python" c\n')).edge_count == 2


def test_the_cures_for_an_unclear_first_row_work(save):
    path = save("supplier,customer\nacme,bolt\nbolt,core\n")
    assert read(path, columns={"source": "supplier", "target": "customer"}).edge_count == 2
    assert read(path, columns={"source": "1", "target": "2"}).edge_count == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target,cost\na,b,1\n\nb,c,-2\n", "row 4: cost is negative"),
        ("source,target,cost\na,b,NaN\n", "row 2: cost is empty or NaN"),
        ("source,target,cost\na,b,1\nb,c\n", "row 3: cost is empty"),
        ("source;target;cost\na;b;1,5\nb;c;high\n", "row 3: cost is 'high'"),
        ("source;target;cost\na;b;1,5\nb;c;2.5\n", "one decimal mark"),
        ("source;target;cost\na;b;7\nb;c;1.200\n", "row 3.*decimals or for thousands"),
        ('source,target,cost\na,b,"1,200"\n', "row 2.*decimals or for thousands"),
    ],
)
def test_a_bad_cell_is_an_error_once_its_column_is_used(save, text, cause):
    network = read(save(text))
    with pytest.raises(InputError, match=cause):
        network.edge_table.numbers("cost")
