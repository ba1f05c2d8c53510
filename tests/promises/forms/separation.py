from functools import partial

import weaklink as wl
from tests.studies.cases import TERMINALS

FORMS = {"terminals": partial(wl.Separation, terminals=TERMINALS, budget=2)}
