"""Redraws the pictures in docs/images: all, or those of the functions named as arguments."""

import json
import sys
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import cabling
from instances.examples import example_system_file

Points = list[tuple[float, float]]

IMAGES = Path(__file__).parent / "images"
matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cabling"})


def layout() -> None:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "site.yaml").write_bytes(example_system_file())
        system = cabling.load_system(Path(folder, "site.yaml"))
    placed = cabling.layout(system, "lcoe", iterations=20, workers=2)
    figure = cabling.plot(placed.farm, placed.network)
    figure.savefig(IMAGES / "layout.png", dpi=90, bbox_inches="tight")


def crossings() -> None:
    cases = {
        "Crosses": [(1, -1), (2, 1)],
        "Crosses at a turbine": [(1, -1), (1.5, 0), (1.5, 1)],
        "Crosses after running along": [(0.5, -1), (1, 0), (2, 0), (2.5, 1)],
        "Only touches": [(0.5, 1), (1, 0), (2, 0), (2.5, 1)],
    }
    figure = Figure(figsize=(12, 2))
    for ax, (title, string) in zip(figure.subplots(1, 4), cases.items(), strict=True):
        ax.plot([0, 3], [0, 0], "o-", color="#56b4e9", lw=5, mfc="white", mec="black")
        ax.plot(*zip(*string, strict=True), "o-", color="#d55e00", mfc="white", mec="black")
        ax.set(title=title, ylim=(-1.2, 1.2), aspect="equal")
        ax.axis("off")
    figure.savefig(IMAGES / "crossings.svg", bbox_inches="tight", metadata={"Date": None})


def panels(name: str, farms: dict[str, cabling.Farm]) -> None:
    """Small farms with their networks and costs, side by side."""
    figure = Figure(figsize=(3.2 * len(farms), 2.8))
    for ax, (title, farm) in zip(figure.subplots(1, len(farms)), farms.items(), strict=True):
        network = cabling.solve(farm, iterations=8, workers=2)
        cabling.plot(farm, network, ax=ax)
        # The names of zones and lines stay, which are the texts in italics.
        for clutter in [ax.get_legend(), *(t for t in ax.texts if t.get_style() != "italic")]:
            clutter.remove()
        ax.set_title(f"{title}\n{network.total_cost:,.0f}", loc="left", fontsize=9, weight="normal")
        ax.axis("off")
    figure.savefig(IMAGES / f"{name}.svg", bbox_inches="tight", metadata={"Date": None})


def rules() -> None:
    layout = 700.0 * np.indices((5, 3)).reshape(2, -1).T
    layout += np.random.default_rng(1).uniform(-120, 120, layout.shape).round()
    layout = np.delete(layout, 7, axis=0)
    cables = [(2, 300), (4, 420), (6, 560)]
    farm = cabling.Farm.from_arrays(layout, (1000, -600), cables)

    def variants(base: cabling.Farm, *changes: dict[str, object]) -> dict[str, cabling.Farm]:
        return {
            ", ".join(f"{k}: {json.dumps(v)}" for k, v in each.items())
            or "default": base.with_rules(**each)
            for each in changes
        }

    border = [
        (-400, -900),
        (1400, -900),
        (1750, 300),
        (2000, -400),
        (3200, -400),
        (3200, 1800),
        (-400, 1800),
    ]
    wreck = [(1050, 500), (1650, 650), (1550, 1050), (1000, 950)]
    site = cabling.Farm.from_arrays(layout, (1000, -600), cables, border=border, obstacles=[wreck])
    panels("site", variants(site, {}, {"buffer": 110}))
    spots = [(1000, 90), (1000, -300), (2000, 0), (2300, 0), (600, -40)]
    small = cabling.Farm.from_arrays(spots, (0, 0), [(2, 300)])
    panels("detours", variants(small, {"detours": False}, {"detours": True}, {"clearance": 150}))
    central = cabling.Farm.from_arrays(layout, (1400, 700), cables)
    ring = {"topology": "ring"}
    kinds = {}, {"topology": "radial"}, ring, {**ring, "ring_sizing": "fault"}
    panels("topology", variants(farm, *kinds))
    panels(
        "feeders", variants(central, {}, {"feeders": "minimum"}, {"feeders": 5}, {"balanced": True})
    )
    named = {"required_links": [["T2", "T6"]]}, {"forbidden_links": [["T5", "S1"]]}
    panels("links", variants(central, {}, {"max_link_length": 830}, *named))

    sized = [{**dict(cable), "resistance": 0.5 / cable.capacity} for cable in farm.cables]
    rated = {**dict(farm), "cables": sized, "electrical": {"turbine_mw": 8, "voltage_kv": 33}}
    losses = {"energy_price": 80, "discount_rate": 0.05, "years": 25, "loss_factor": 0.4}
    panels(
        "losses",
        {
            "capital": cabling.Farm(**rated),
            "with losses": cabling.Farm(**{**rated, "losses": losses}),
        },
    )
    sites = [(350, 350), (1400, 700), (2450, 1050), (1000, -600)]
    panels(
        "candidates",
        {
            f"build_cost: {cost}": cabling.Farm(
                turbines=farm.turbines,
                cables=farm.cables,
                substations=[{"id": f"S{x}", "x": x, "y": y, "build_cost": cost} for x, y in sites],
            )
            for cost in (100_000, 900_000)
        },
    )


def sketch(turbines: Points, substation: tuple[float, float], **keys: object) -> cabling.Farm:
    """A few turbines in a frame of 2,400 by 1,800 m."""
    frame = [(0, 0), (2400, 0), (2400, 1800), (0, 1800)]
    plain = cabling.Farm.from_arrays(turbines, substation, [(2, 300)], border=frame)
    return cabling.Farm(**{**dict(plain), **keys})


def spacing() -> None:
    turbines = [(x, y) for x in (1750, 2200) for y in (150, 550, 950)]
    wall = [(900, 0), (1400, 0), (1400, 1150), (900, 1150)]
    farm = sketch(turbines, (250, 300), obstacles=[wall], rules={"clearance": 100})
    panels(
        "spacing", {"without spacing": farm, "cable_spacing: 70": farm.with_rules(cable_spacing=70)}
    )


def zones() -> None:
    def one_link(**zone: object) -> cabling.Farm:
        return sketch([(2200, 1500)], (200, 300), ground={"cost": 200, "zones": [zone]})

    rock = [(750, 650), (1100, 350), (1650, 500), (1750, 1000), (1350, 1250), (850, 1100)]
    strip = [(800, -200), (1600, -200), (1600, 2000), (800, 2000)]
    road = [(0, 650), (700, 650), (1200, 1250), (2400, 1250)]
    farms = {
        "round dear ground": one_link(name="rock", outline=rock, cost=1500),
        "refracted through it": one_link(name="sand waves", outline=strip, cost=900),
        "along a verge": one_link(name="verge", path=road, width=110, cost=40),
    }
    panels("zones", farms)


def lines() -> None:
    def beside(**line: float) -> cabling.Farm:
        path = [(-200, 1000), (800, 1000), (1300, 520), (1800, 900), (2600, 900)]
        ground = {"lines": [{"name": "pipeline", "path": path, **line}]}
        turbines = [(200, 1450), (1750, 1350), (2150, 450)]
        return sketch(turbines, (750, 450), ground=ground)

    farms, line = {"a line alone": beside()}, {}
    for key, value in {"crossing_cost": 500_000, "distance": 250, "min_angle": 85}.items():
        line[key] = value
        farms[f"+ {key}: {value}"] = beside(**line)
    panels("lines", farms)


def locked() -> None:
    turbines = [(x, y) for y in (700, 1400) for x in (400, 950, 1500, 2050)]
    farm = sketch(turbines, (1200, 200), cables=[{"name": "C1", "capacity": 4, "cost": 300}])
    built = [{"from": a, "to": b, "cable": "C1"} for a, b in (("T4", "T3"), ("T3", "S1"))]
    kept = cabling.Farm(**{**dict(farm), "locked_links": built})
    panels("locked", {"default": farm, "locked_links": kept})


def example() -> None:
    farm = cabling.example("east-bank")
    figure = cabling.plot(farm, cabling.solve(farm, iterations=20, workers=2))
    figure.savefig(IMAGES / "example.png", dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    drawings = layout, crossings, rules, spacing, zones, lines, locked, example
    by_name = {drawing.__name__: drawing for drawing in drawings}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
