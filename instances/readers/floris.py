"""FLORIS input files."""

from instances.readers.draft import Draft, Node
from instances.readers.entries import Entry


def is_floris(document: Entry) -> bool:
    return "farm" in document and "layout_x" in document["farm"]


def read_floris(document: Entry) -> Draft:
    farm = document["farm"]
    xs, ys = list(farm["layout_x"]), list(farm["layout_y"])
    if len(xs) != len(ys):
        raise farm.error(f"has {len(xs)} values for layout_x and {len(ys)} for layout_y")
    pairs = zip(xs, ys, strict=True)
    nodes = [Node(x.place, x.number(), y.number(), None, "turbine") for x, y in pairs]
    return Draft(name=document["name"].text(), unit="m", nodes=nodes)
