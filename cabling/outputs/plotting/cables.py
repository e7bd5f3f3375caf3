"""Draws the cables of a plot, and where they cross lines."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from cabling.checker.routes import trace_routes
from cabling.outputs.billing import cable_size, cable_uses
from cabling.outputs.electrics import Colouring
from cabling.outputs.layers import CABLE_COLOURS
from instances.basics.messages import counted
from instances.basics.projection import Points
from instances.model.farm import Farm
from solvers.core.network import Network

INK = "#1f2933"
_OPEN = (0, (1, 2))
_EDGE = 0.8  # points, of both sides together
_LOCKED: dict[str, Any] = {"color": INK, "linestyle": (0, (0.12, 0.5))}  # ties across the cable
_LOCKED_WIDTH = 6.0


def draw_cables(
    ax: Axes, farm: Farm, network: Network | None, scale: float, edged: bool
) -> list[tuple[Artist, str]]:
    """A dark edge keeps cables apart from any colour of the ground, and from each other."""
    uses, thinning = cable_uses(farm, network) if network else [], scale**0.7
    entries: list[tuple[Artist, str]] = []
    for rank, use in enumerate(uses):
        colour, width = cable_look(rank, len(uses))
        edge, sample_edge = (
            [withStroke(linewidth=(width + _EDGE) * size, foreground=INK)] * edged
            for size in (thinning, 1)
        )
        lines = LineCollection(
            [np.array(route.path) for route in use.routes],
            colors=[colour],
            linewidths=width * thinning,
            capstyle="round",
            linestyles=["solid" if route.link.load else _OPEN for route in use.routes],
            path_effects=edge,
        )
        ax.add_collection(lines)
        size = cable_size(farm, use.cable)
        label = f"{use.cable.name} (up to {size}): {use.laid_length / 1e3:,.1f} km"
        entries.append((Line2D([], [], color=colour, lw=width, path_effects=sample_edge), label))
    if network and network.open_links:
        entries.append((Line2D([], [], color=INK, linestyle=_OPEN), "normally open"))
    return entries + _draw_locked(ax, farm, thinning)


def cable_look(rank: int, types: int) -> tuple[str, float]:
    """The colour and width of one of the cable types in use, of which the smallest has rank 0."""
    share, few = rank / max(1, types - 1), types <= len(CABLE_COLOURS)
    colour = CABLE_COLOURS[rank] if few else to_hex(colormaps["viridis"](0.9 - 0.9 * share))
    return colour, 1.3 + 1.5 * share


def draw_coloured(
    ax: Axes, farm: Farm, network: Network, scale: float, colouring: Colouring
) -> list[tuple[Artist, str]]:
    """The cables in the colours of a result of the load flow."""
    width, thinning = 2.2, scale**0.7
    routes = trace_routes(farm, network)
    ax.add_collection(
        LineCollection(
            [np.array(route.path) for route in routes],
            colors=colouring.colours,
            linewidths=width * thinning,
            capstyle="round",
            linestyles=["solid" if route.link.load else _OPEN for route in routes],
            path_effects=[withStroke(linewidth=(width + _EDGE) * thinning, foreground=INK)],
        )
    )
    entries: list[tuple[Artist, str]] = [(Line2D([], [], lw=0), colouring.title)]
    entries += [(Line2D([], [], color=shade, lw=3), text) for shade, text in colouring.legend]
    if network.open_links:
        entries.append((Line2D([], [], color=INK, linestyle=_OPEN), "normally open"))
    return entries + _draw_locked(ax, farm, thinning)


def _draw_locked(ax: Axes, farm: Farm, thinning: float) -> list[tuple[Artist, str]]:
    if not farm.locked_links:
        return []
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    paths = [link.path or (where[link.source], where[link.target]) for link in farm.locked_links]
    ax.add_collection(LineCollection(paths, lw=_LOCKED_WIDTH * thinning, zorder=1.9, **_LOCKED))
    return [(Line2D([], [], lw=_LOCKED_WIDTH, **_LOCKED), "locked")]


def draw_crossings(ax: Axes, places: list[Points], scale: float) -> list[tuple[Artist, str]]:
    if not places:
        return []
    x, y = np.array(places).T
    marks = ax.scatter(x, y, 24 * scale, marker="D", fc="#f0e442", ec=INK, lw=0.8, zorder=2.8)
    return [(marks, counted(len(places), "crossing"))]
