from functools import partial

import weaklink as wl
from tests.studies.cases import SINK, SOURCE

FORMS = {"demands": partial(wl.Congestion, source=SOURCE, sink=SINK, budget=1, pairs=[(1, 4, 1), (6, 2, 1)])}
