from functools import partial

import weaklink as wl
from tests.studies.cases import SINK, SOURCE

FORMS = {"linear": partial(wl.Delay, source=SOURCE, sink=SINK, budget=2)}
