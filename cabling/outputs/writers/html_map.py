"""A map in one HTML file, with pan, zoom and details on hover."""

from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template

import numpy as np

from cabling.outputs.layers import Thing, colours_of, layers
from cabling.outputs.summarising import cable_size, cable_uses, summary
from instances.basics.projection import Points
from instances.model.farm import Farm
from solvers.core.network import Network


def write(farm: Farm, network: Network) -> bytes:
    things, colours = layers(farm, network, None), colours_of(farm, network)
    points = np.vstack([thing.points for layer in things.values() for thing in layer])
    corner, size = np.array([points[:, 0].min(), points[:, 1].max()]), np.ptp(points, axis=0)
    margin = 0.06 * size.max()
    legend = (
        f'<li><i style="background:{colours[use.cable.name]}"></i>{escape(use.cable.name)} '
        f"<small>up to {cable_size(farm, use.cable)}, {use.length / 1e3:,.1f} km</small></li>"
        for use in cable_uses(farm, network)
    )
    template = Template((files(__package__) / "map.html").read_text(encoding="utf-8"))
    page = template.substitute(
        name=escape(farm.name or "Wind farm"),
        cost=f"{network.total_cost:,.0f}",
        legend="".join(legend),
        summary=escape(summary(farm, network)),
        view=f"{-margin:.1f} {-margin:.1f} {size[0] + 2 * margin:.1f} {size[1] + 2 * margin:.1f}",
        shapes="\n".join(
            shape
            for kind, layer in things.items()
            for thing in layer
            for shape in _shapes(kind, thing, corner, colours)
        ),
    )
    return page.encode()


def _shapes(kind: str, thing: Thing, corner: Points, colours: dict[str, str]) -> Iterator[str]:
    facts, points = thing.attributes, (thing.points - corner) * (1, -1)
    path = "M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in points)
    if kind in ("border", "obstacle"):
        yield f'<path class="{kind}" d="{path}Z"/>'
    elif kind == "cable":
        load = "normally open" if facts["normally_open"] else f"load {facts['load']}"
        lines = f"{facts['from']} → {facts['to']}", f"{facts['cable']}, {load}"
        details = escape(
            "\n".join([*lines, f"{facts['length_m']:,.0f} m, cost {facts['cost']:,.0f}"])
        )
        width, dashes = (
            2 + min(3, 0.7 * [*colours].index(facts["cable"])),
            "1 7" * facts["normally_open"],
        )
        yield f'<g data-details="{details}"><path class="reach" d="{path}"/>'
        yield f'<path class="cable" d="{path}" stroke="{colours[facts["cable"]]}" '
        yield f'stroke-width="{width}" stroke-dasharray="{dashes or "none"}"/></g>'
    else:
        name, ((x, y),) = escape(facts["id"]), points
        yield f'<g data-details="{name}"><path class="{kind}" d="{path}h.01"/>'
        yield f'<path class="hub" d="{path}h.01"/>' * (kind == "turbine")
        yield f'<text class="{kind}-name" x="{x:.2f}" y="{y:.2f}" dx=".8em" dy="-.5em">'
        yield f"{name}</text></g>"
