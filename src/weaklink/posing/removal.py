"""The `remove` option, which several questions have."""

from weaklink.errors import require_choice

_KINDS = {"nodes": ("node",), "edges": ("edge",), "both": ("node", "edge")}


class Default(str):
    """A question's own choice of what to remove, which gives way to groups and areas. A given one doesn't."""

    __slots__ = ()


NODES, EDGES = Default("nodes"), Default("edges")


def removable_kinds(remove: str) -> tuple[str, ...]:
    """The kinds of element that `remove` allows, as `Problem.acts_on` lists them."""
    require_choice("remove", remove, _KINDS)
    return _KINDS[remove]
