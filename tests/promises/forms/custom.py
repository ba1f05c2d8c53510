from functools import partial

import weaklink as wl


def erratic(failed):
    return sum((item.get("edge", 20) + 2) ** 3 for item in failed.items) % 31


def left_over(failed):
    return 1000 - sum(item.get("edge", 5) + 1 for item in failed.items) ** 1.5


FORMS = {
    "erratic": partial(wl.Custom, measure=erratic, budget=2),
    "monotone": partial(
        wl.Custom, measure=left_over, budget=3, remove="both", harm_lowers=True, monotone=True
    ),
}
