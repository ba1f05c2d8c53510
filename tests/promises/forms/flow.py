from functools import partial

import weaklink as wl
from tests.studies.cases import SINK, SOURCE

FORMS = {
    "both": partial(wl.Flow, sources=SOURCE, sinks=SINK, budget=2, remove="both"),
    "downgrade": partial(wl.Flow, sources=SOURCE, sinks=SINK, budget=2, keep=[0.25]),
}
