from functools import partial

import weaklink as wl
from tests.studies.cases import SINK, SOURCE

PAIRS = [(0, 3, 5), (3, 0, 1), (1, 5, 2.5), (6, 2, 4), (4, 1, 3)]

FORMS = {
    "pairs": partial(wl.Traffic, pairs=PAIRS, budget=2),
    "nearest": partial(wl.Traffic, sources=[SOURCE, SINK], measure="stranded", remove="both", budget=2),
}
