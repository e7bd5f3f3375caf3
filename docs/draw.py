"""Redraws the pictures in docs/images."""

import json
import tempfile
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure

import cabling
from instances.examples import example_system_file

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
    """The same ground under several rules, side by side."""
    figure = Figure(figsize=(3.2 * len(farms), 2.8))
    for ax, (title, farm) in zip(figure.subplots(1, len(farms)), farms.items(), strict=True):
        network = cabling.solve(farm, iterations=8, workers=2)
        cabling.plot(farm, network, ax=ax)
        for clutter in [ax.get_legend(), *ax.texts]:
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


def example() -> None:
    farm = cabling.example()
    figure = cabling.plot(farm, cabling.solve(farm, iterations=20, workers=2))
    figure.savefig(IMAGES / "example.png", dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    layout()
    crossings()
    rules()
    example()
