from functools import partial

import weaklink as wl

FORMS = {"connected": partial(wl.Consensus, budget=2, keep_connected=True)}
