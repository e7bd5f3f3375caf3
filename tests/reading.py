"""A small farm, and ways to hand it to the readers."""

import logging

import numpy as np
import pytest

import cabling

NODES = {
    "A01": (400000, 5986000),
    "A02": (400900, 5986100),
    "A03": (401800, 5986200),
    "B01": (400100, 5986900),
    "B02": (401000, 5987000),
    "OSS": (400850, 5985000),
}
CABLES = [cabling.Cable(name="c", capacity=3, cost=10)]


def kind(name):
    return "Substation" if name == "OSS" else "Turbine"


def lines(head="Name;Type;X;Y", row="{name};{kind};{x};{y}", nodes=NODES):
    rows = (row.format(name=n, kind=kind(n), x=x, y=y) for n, (x, y) in nodes.items())
    return "\n".join([*filter(None, [head]), *rows]) + "\n"


def assert_is_the_farm(farm, without=(), named=True):
    truth = {name: point for name, point in NODES.items() if name not in without}
    assert farm.positions() == pytest.approx(np.array([*truth.values()]), abs=1e-3)
    assert len(farm.substations) == 1
    assert not named or [node.id for node in farm.nodes] == [*truth]


class Reader:
    """Writes files and loads them. `said` is what the last load warned of."""

    def __init__(self, folder, caplog):
        self.folder, self._caplog = folder, caplog

    def write(self, name, content):
        (self.folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return self.folder / name

    def __call__(self, content, name="farm.csv", **options):
        self._caplog.clear()
        with self._caplog.at_level(logging.WARNING, "cabling"):
            return cabling.load(self.write(name, content), **{"cables": CABLES, **options})

    def cables(self, content, **options):
        options = {"turbine_mw": 8, "voltage_kv": 66, **options}
        return self(lines(), cables=self.write("cables.csv", content), **options)

    @property
    def said(self):
        return "\n".join(self._caplog.messages).replace(f"{self.folder}/", "")
