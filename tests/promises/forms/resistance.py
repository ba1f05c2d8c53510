from functools import partial

import weaklink as wl
from tests.studies.cases import SINK, SOURCE

FORMS = {"pair": partial(wl.Resistance, source=SOURCE, sink=SINK, budget=2)}
