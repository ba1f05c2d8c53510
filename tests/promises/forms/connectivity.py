from functools import partial

import weaklink as wl

FORMS = {
    "nodes": partial(wl.Connectivity, budget=2),
    "edges": partial(wl.Connectivity, budget=3, remove="edges"),
    "largest": partial(wl.Connectivity, budget=2, remove="both", measure="largest"),
}
