"""Redraws the pictures in docs/images."""

from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

import cabling

IMAGES = Path(__file__).parent / "images"
matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "cabling"})


def crossings() -> None:
    cases = {
        "Crosses": [(1, -1), (2, 1)],
        "Crosses at a turbine": [(1, -1), (1.5, 0), (1.5, 1)],
        "Crosses after running along": [(0.5, -1), (1, 0), (2, 0), (2.5, 1)],
        "Only touches": [(0.5, 1), (1, 0), (2, 0), (2.5, 1)],
    }
    figure = Figure(figsize=(10, 2))
    for ax, (title, string) in zip(figure.subplots(1, 4), cases.items(), strict=True):
        ax.plot([0, 3], [0, 0], "o-", color="#56b4e9", lw=5, mfc="white", mec="black")
        ax.plot(*zip(*string, strict=True), "o-", color="#d55e00", mfc="white", mec="black")
        ax.set(title=title, ylim=(-1.2, 1.2), aspect="equal")
        ax.axis("off")
    figure.savefig(IMAGES / "crossings.svg", bbox_inches="tight", metadata={"Date": None})


def example() -> None:
    farm = cabling.example()
    figure = cabling.plot(farm, cabling.solve(farm, iterations=20, workers=2))
    figure.savefig(IMAGES / "example.png", dpi=110, bbox_inches="tight")


if __name__ == "__main__":
    crossings()
    example()
