"""A map in one HTML file, with pan, zoom and details on hover."""

from collections.abc import Iterator
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from cabling.electrical.results import Flow
from cabling.outputs.billing import cable_size, cable_uses
from cabling.outputs.electrics import COLOURINGS, colouring, flow_or_reason
from cabling.outputs.layers import (
    Thing,
    colours_of,
    crossing_in_words,
    layers_with_flow,
)
from cabling.outputs.scenery.web import Backdrop, Element, backdrop_of
from cabling.outputs.summarising import summary
from cabling.outputs.totals import total_of
from instances.basics.messages import counted
from instances.basics.projection import Points
from instances.model.farm import Farm
from solvers.core.network import Network

_SWITCH_STYLE = "".join(
    [f"body:not(:has(#by-{by}:checked)) .by-{by}{{display:none}}" for by in COLOURINGS]
    + [f"body:has(#by-{by}:checked) .cable{{stroke:var(--{by})}}" for by in COLOURINGS[1:]]
)


def write(farm: Farm, network: Network) -> bytes:
    things, colours = layers_with_flow(farm, network, None), colours_of(farm, network)
    backdrop = backdrop_of(farm, network)
    # Zones and lines are in the backdrop, and may reach far beyond the farm.
    things = {kind: layer for kind, layer in things.items() if kind not in ("zone", "line")}
    corner = np.array(backdrop.corner)
    points = (np.vstack([t.points for layer in things.values() for t in layer]) - corner) * (1, -1)
    margin = 0.06 * np.ptp(points, axis=0).max()
    view = *(points.min(axis=0) - margin), *(np.ptp(points, axis=0) + 2 * margin)
    total = total_of(farm, network)
    parts = total.whole
    switch = _colour_switch(farm, network, things["cable"])
    by_type = ' class="by-cable"' * bool(switch)
    legend = (
        f'<li{by_type}><i style="background:{colours[use.cable.name]}"></i>'
        f"{escape(use.cable.name)} "
        f"<small>up to {cable_size(farm, use.cable)}, {use.laid_length / 1e3:,.1f} km</small></li>"
        for use in cable_uses(farm, network)
    )
    template = Template((files(__package__) / "map.html").read_text(encoding="utf-8"))
    page = template.substitute(
        name=escape(farm.name or "Wind farm"),
        cost=escape(total.text(0)),
        parts="".join(
            f"<tr><td>{name}<td>{cost:,.0f}" for name, cost in parts.items() if len(parts) > 1
        ),
        legend="".join([switch, *legend, *_marks_legend(things), *_ground_legend(backdrop)]),
        kind="on-ground" * bool(backdrop.ground),
        ground="\n".join(map(_markup, backdrop.ground)),
        names="\n".join(map(_markup, backdrop.names)),
        summary=escape(summary(farm, network)),
        view=" ".join(f"{number:.1f}" for number in view),
        shapes="\n".join(
            shape
            for kind, layer in things.items()
            for thing in layer
            for shape in _shapes(kind, thing, corner, colours)
        ),
    )
    return page.encode()


def _colour_switch(farm: Farm, network: Network, cables: list[Thing]) -> str:
    """Buttons and legends for the load flow's colours, which are also noted on each cable."""
    if not isinstance(found := flow_or_reason(farm, network), Flow):
        return ""
    buttons = "".join(
        f'<label><input type="radio" name="colour" id="by-{by}"{" checked" * (by == "cable")}>'
        f"{by}</label> "
        for by in COLOURINGS
    )
    entries = [f"<style>{_SWITCH_STYLE}</style><li>{buttons}</li>"]
    for by in COLOURINGS[1:]:
        title, colours, legend = colouring(farm, found.rated, by)
        for cable, colour in zip(cables, colours, strict=True):
            cable.attributes["style"] = cable.attributes.get("style", "") + f"--{by}:{colour};"
        entries.append(f'<li class="by-{by}"><small>{title}</small></li>')
        entries += (
            f'<li class="by-{by}"><i style="background:{shade}"></i>{text}</li>'
            for shade, text in legend
        )
    return "".join(entries)


def _markup(element: Element) -> str:
    attributes = "".join(f' {key}="{escape(value)}"' for key, value in element.attributes.items())
    return f"<{element.tag}{attributes}>{escape(element.text)}</{element.tag}>"


def _marks_legend(things: dict[str, list[Thing]]) -> Iterator[str]:
    if any(cable.attributes.get("locked") for cable in things["cable"]):
        yield '<li><i class="locked"></i>locked</li>'
    if count := len(things["crossing"]):
        yield f'<li><i class="crossing"></i>{counted(count, "crossing")}</li>'


def _ground_legend(backdrop: Backdrop) -> Iterator[str]:
    for entry in backdrop.legend:
        sample = _markup(Element(entry.tag, entry.attributes))
        yield f'<li><svg viewBox="0 0 24 12">{sample}</svg>{escape(entry.text)}</li>'
    if scale := backdrop.scale:
        bands = "".join(f'<b style="background:{colour}"></b>' for colour in scale.colours)
        ends = f"<span>{scale.ticks[0]}</span>{scale.title}<span>{scale.ticks[-1]}</span>"
        yield f'<li class="bands">{bands}</li><li class="ends">{ends}</li>'


def _cable_details(facts: dict[str, Any]) -> str:
    load = "normally open" if facts["normally_open"] else f"load {facts['load']}"
    laid = f", {facts['laid_length_m']:,.0f} m laid" if "laid_length_m" in facts else ""
    lines = [
        f"{facts['from']} → {facts['to']}",
        f"{facts['cable']}, {load}" + ", locked" * facts.get("locked", False),
        f"{facts['length_m']:,.0f} m{laid}, cable cost {facts['cost']:,.0f}",
    ]
    if "installation_cost" in facts:
        lines.append(f"installation {facts['installation_cost']:,.0f}")
    for key, name in (("loss_cost", "losses"), ("outage_cost", "outages")):
        if key in facts:
            lines.append(f"{name} {facts[key]:,.0f}")
    if "current_a" in facts:
        flow = "{current_a:,.0f} A, {loading_percent:.1f} % of its rating, loses {loss_kw:,.1f} kW"
        lines.append(flow.format(**facts))
    return "\n".join(lines)


def _node_details(facts: dict[str, Any]) -> str:
    forms = {"id": "{}", "voltage_pu": "{:.4f} per unit", "received_mw": "{:,.2f} MW"}
    forms["received_mvar"] = "{:z,.2f} Mvar"
    return "\n".join(form.format(facts[key]) for key, form in forms.items() if key in facts)


def _shapes(kind: str, thing: Thing, corner: Points, colours: dict[str, str]) -> Iterator[str]:
    facts, points = thing.attributes, (thing.points - corner) * (1, -1)
    path = "M" + "L".join(f"{x:.2f} {y:.2f}" for x, y in points)
    if kind in ("border", "obstacle"):
        yield f'<path class="{kind}" d="{path}Z"/>'
    elif kind == "cable":
        width, dashes = (
            2 + min(3, 0.7 * [*colours].index(facts["cable"])),
            "1 7" * facts["normally_open"],
        )
        details = escape(_cable_details(facts))
        style = f' style="{facts["style"]}"' if "style" in facts else ""
        yield f'<g data-details="{details}"{style}><path class="reach" d="{path}"/>'
        yield f'<path class="locked" d="{path}"/>' * facts.get("locked", False)
        yield f'<path class="edge" d="{path}" stroke-width="{width + 1.6}" '
        yield f'stroke-dasharray="{dashes or "none"}"/>'
        yield f'<path class="cable" d="{path}" stroke="{colours[facts["cable"]]}" '
        yield f'stroke-width="{width}" stroke-dasharray="{dashes or "none"}"/></g>'
    elif kind == "crossing":
        # The square end of a short slanted line is a diamond of the same size at any zoom.
        yield f'<g data-details="{escape(crossing_in_words(facts))}">'
        yield f'<path class="crossing" d="{path}l.01 .01"/>'
        yield f'<path class="eye" d="{path}l.01 .01"/></g>'
    else:
        details = escape(_node_details(facts))
        yield f'<g data-details="{details}"><path class="{kind}" d="{path}h.01"/>'
        yield f'<path class="hub" d="{path}h.01"/>' * (kind == "turbine") + "</g>"
