"""A farm and its network as a figure for a report."""

import io
import math
import warnings
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry
from shapely.plotting import patch_from_polygon

from cabling.checker.routes import trace_routes
from cabling.outputs.layers import CABLE_COLOURS
from cabling.outputs.paths import PLOT_SUFFIXES, StrPath, require_writable, write_atomically
from cabling.outputs.summarising import cable_size, cable_uses
from instances.basics.messages import counted
from instances.model.farm import Farm
from solvers.core.network import Network

_INK = "#1f2933"
_OPEN = (0, (1, 2))
_MOST_LABELLED = 120  # turbines
_MOST_LABELLED_SUBSTATIONS = 40


class _Plot(Figure):
    def _repr_png_(self) -> bytes:
        """Lets a notebook show the figure without pyplot."""
        return render(self, "png", dpi=100)


def plot(
    farm: Farm,
    network: Network | None = None,
    path: StrPath | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Draw the farm, and its network if given, to scale. Saves a .png, .svg or .pdf at `path`.

    Draws into `ax` if given, and returns the matplotlib figure.
    """
    if path is not None:
        require_writable(Path(path), PLOT_SUFFIXES)
    return _draw(farm, network, path, ax or _new_axes(farm), [])


def plot_with_setbacks(
    farm: Farm, network: Network | None, setbacks: BaseGeometry, path: Path
) -> None:
    ax = _new_axes(farm)
    areas = [part for part in shapely.get_parts(setbacks) if part.area]
    style = {"fc": "#fbe3d6", "ec": "#d55e00", "lw": 0.4, "zorder": 0.5}
    patches = [ax.add_patch(patch_from_polygon(area.normalize(), **style)) for area in areas]
    _draw(farm, network, path, ax, [(patch, "setback") for patch in patches[:1]])


def _draw(
    farm: Farm,
    network: Network | None,
    path: StrPath | None,
    ax: Axes,
    drawn: list[tuple[Artist, str]],
) -> Figure:
    # Marks shrink as the farm grows, so that they never hide the cables.
    scale = float(np.clip(np.sqrt(150 / len(farm.turbines)), 0.12, 1))
    entries = _draw_cables(ax, farm, network, scale) if network else []
    entries += _draw_nodes(ax, farm, network, scale) + _draw_site(ax, farm) + drawn
    _label_nodes(ax, farm, network)
    _annotate(ax, farm, network, entries)
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    if path is not None:
        write_atomically(Path(path), render(figure, Path(path).suffix[1:].lower()))
    return figure


def _new_axes(farm: Farm) -> Axes:
    width, height = np.ptp(farm.positions(), axis=0) + 1
    return _Plot(figsize=(8, np.clip(8 * height / width, 3, 10))).add_subplot()


def render(figure: Figure, kind: str, dpi: int = 200) -> bytes:
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format=kind, dpi=dpi, bbox_inches="tight", pad_inches=0.15)
    return image.getvalue()


def _draw_cables(ax: Axes, farm: Farm, network: Network, scale: float) -> list[tuple[Artist, str]]:
    uses = cable_uses(farm, network)
    entries: list[tuple[Artist, str]] = []
    for rank, use in enumerate(uses):
        share = rank / max(1, len(uses) - 1)
        few = len(uses) <= len(CABLE_COLOURS)
        colour = CABLE_COLOURS[rank] if few else colormaps["viridis"](0.9 - 0.9 * share)
        lines = LineCollection(
            [np.array(route.path) for route in use.routes],
            colors=[colour],
            linewidths=(1.3 + 1.5 * share) * scale**0.7,
            capstyle="round",
            linestyles=["solid" if route.link.load else _OPEN for route in use.routes],
        )
        ax.add_collection(lines)
        sample = Line2D([], [], color=colour, lw=(1.3 + 1.5 * share))
        cable = use.cable
        entries.append(
            (sample, f"{cable.name} (up to {cable_size(farm, cable)}): {use.length / 1e3:,.1f} km")
        )
    if network.open_links:
        entries.append((Line2D([], [], color=_INK, linestyle=_OPEN), "normally open"))
    return entries


def _draw_site(ax: Axes, farm: Farm) -> list[tuple[Artist, str]]:
    entries: dict[str, Artist] = {}
    if farm.border:
        border = Polygon(farm.border, fc="#f0f7fc", ec="#7b8794", lw=0.8, zorder=0.1)
        entries["border"] = ax.add_patch(border)
    for outline in farm.obstacles:
        obstacle = Polygon(outline, fc="#d9dee3", ec="#7b8794", lw=0.8, hatch="////", zorder=0.8)
        entries["obstacle"] = ax.add_patch(obstacle)
    ax.autoscale_view()
    return [(artist, label) for label, artist in entries.items()]


def _draw_nodes(
    ax: Axes, farm: Farm, network: Network | None, scale: float
) -> list[tuple[Artist, str]]:
    (x, y), count = farm.positions().T, len(farm.turbines)
    turbines = ax.scatter(
        x[:count], y[:count], s=22 * scale**2, fc="white", ec=_INK, linewidths=scale, zorder=3
    )
    entries: list[tuple[Artist, str]] = [(turbines, counted(count, "turbine"))]
    fed = {link.target for link in network.links} if network else set()
    spare = np.array([bool(site.build_cost) and site.id not in fed for site in farm.substations])
    for sites, colour, noun in (
        (~spare, _INK, "substation"),
        (spare, "white", "unbuilt candidate"),
    ):
        if sites.any():
            marks = ax.scatter(
                x[count:][sites],
                y[count:][sites],
                70 * scale,
                marker="s",
                fc=colour,
                ec=_INK,
                zorder=4,
            )
            entries.append((marks, counted(int(sites.sum()), noun)))
    return entries


def _label_nodes(ax: Axes, farm: Farm, network: Network | None) -> None:
    """Write each id into the widest gap between the node's cables."""
    bearings: defaultdict[str, list[float]] = defaultdict(list)
    for route in trace_routes(farm, network) if network else ():
        for end, path in ((route.link.source, route.path), (route.link.target, route.path[::-1])):
            bearings[end] += [math.atan2(y - path[0][1], x - path[0][0]) for x, y in path[1:2]]
    for nodes, most, size, weight in (
        (farm.turbines, _MOST_LABELLED, 5.5, "normal"),
        (farm.substations, _MOST_LABELLED_SUBSTATIONS, 7.5, "bold"),
    ):
        for node in nodes if len(nodes) <= most else ():
            taken = np.sort(bearings[node.id] or [-np.pi / 2])
            gaps = np.diff(taken, append=taken[0] + 2 * np.pi)
            free = (taken + gaps / 2)[np.argmax(gaps)]
            dx, dy = math.cos(free), math.sin(free)
            ax.annotate(
                node.id,
                (node.x, node.y),
                xytext=(0.8 * size * dx, 0.8 * size * dy),
                textcoords="offset points",
                ha=("right", "center", "left")[1 + round(dx)],
                va=("top", "center", "bottom")[1 + round(dy)],
                fontsize=size,
                fontweight=weight,
                color=_INK,
                parse_math=False,
                path_effects=[withStroke(linewidth=1.5, foreground="white")],
                zorder=5,
                in_layout=False,
            )


def _annotate(
    ax: Axes, farm: Farm, network: Network | None, entries: list[tuple[Artist, str]]
) -> None:
    title = farm.name or "Wind farm"
    if network:
        kind = "cable" if network.total_cost == network.cost else "total"
        title += f": {kind} cost {network.total_cost:,.0f}"
    ax.set_title(title, loc="left", fontweight="bold", color=_INK, parse_math=False)
    system = f", {farm.crs}" if farm.crs and len(farm.crs) < 30 else ""
    ax.set_xlabel(f"x (m{system})", parse_math=False)
    ax.set_ylabel("y (m)")
    ax.set_aspect("equal", adjustable="datalim")
    ax.ticklabel_format(style="plain", useOffset=False)
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10]))
    ax.tick_params(labelsize=8)
    ax.grid(color="#e4e7eb", linewidth=0.6)
    ax.set_axisbelow(True)
    add_legend(ax, entries)


def add_legend(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """A legend beside the axes, whose labels are shown as they are."""
    if not entries:
        return
    # Labels are set afterwards: matplotlib would hide one that starts with an underscore.
    legend = ax.legend(
        [artist for artist, _ in entries],
        ["entry"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=9,
    )
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)
