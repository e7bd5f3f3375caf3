"""Derating and the voltage limit in the random farms, and a design's best cables under them."""

import itertools
import math

import numpy as np
import shapely

from tests.combinations.drawing import draw_farm, feature, points_of
from tests.combinations.ground import lines_of, link_tables
from tests.combinations.grounding import GROUND_FEATURES
from tests.combinations.pricing import offers_for

_FEATURES = []


def draw_limited_farm(seed, turbines=4):
    """Every third one has ground, too."""
    more = GROUND_FEATURES if seed % 3 == 2 else ()
    return draw_farm(seed, min(turbines, 5), (*more, *_FEATURES))


@feature(1, _FEATURES)
def no_curtailment(_, fields):
    """With it, the cables are a good choice under the limits, but not always the best."""
    if fields["rules"].get("topology") == "ring" and "ring_sizing" not in fields["rules"]:
        fields.pop("outages", None)


@feature(0.75, _FEATURES)
def max_voltage_rise(rng, fields):
    """About what one to four turbines give over a link of the usual length."""
    system = fields.setdefault("electrical", {"voltage_kv": 33, "turbine_mw": 8})
    system["frequency_hz"] = float(rng.choice([50, 60]))
    for cable in fields["cables"]:
        cable["resistance"] = round(2e4 / cable["cost"] ** 2, 3)
        cable["reactance"] = round(rng.uniform(0.1, 0.15), 3)
        cable["capacitance"] = float(rng.choice([0, 200, 300]))
    power = max(turbine.get("rating_mw", 8) for turbine in fields["turbines"])
    ohms = np.mean([cable["resistance"] for cable in fields["cables"]])
    fields["rules"]["max_voltage_rise"] = rng.uniform(1, 4) * 100 * ohms * power / 33**2


@feature(0.25, _FEATURES)
def derating(rng, fields):
    fields.setdefault("electrical", {})["derating"] = float(rng.choice([0.75, 0.9]))


@feature(0.4, _FEATURES)
def derating_zones(rng, fields):
    points, zones = points_of(fields), fields.setdefault("ground", {}).setdefault("zones", [])
    for _ in range(rng.integers(1, 3)):
        corners = rng.uniform(points.min(axis=0) - 400, points.max(axis=0) + 400, (3, 2))
        zones.append({"outline": corners.tolist(), "derating": rng.choice([0.3, 0.5, 0.8])})


def has_limits(farm):
    zones = farm.ground.zones if farm.ground else ()
    return bool(farm.rules.max_voltage_rise or any(zone.derating for zone in zones))


def cables_within_limits(farm, design):
    """What the limits add to a design's cost, with its cables and open cables; or None."""
    each, length = np.arange(design.turbines), link_tables(farm)[0]
    parent, partner = design.parent[0], design.partner[0]
    metres, open_metres = length[each, parent], length[each, partner] * (partner > each)
    usual, usual_open = (offers[:, 0].min(axis=0) for offers in offers_for(farm, design))
    offers, open_offers = (o[:, 0] for o in offers_for(farm, design, zone_shares(farm)))
    ties = partner > each
    if np.isinf(open_offers.min(axis=0)[ties]).any():
        return None
    open_cables = open_offers.argmin(axis=0)
    choices = np.array([*itertools.product(*map(np.flatnonzero, np.isfinite(offers).T))], int)
    if len(choices) and farm.rules.max_voltage_rise:
        rise = _rises(farm, design, choices, metres, open_cables, open_metres)
        choices = choices[rise <= farm.rules.max_voltage_rise]
    if not len(choices):
        return None
    extra = (offers[choices, each] - usual) @ metres
    extra += (open_offers.min(axis=0)[ties] - usual_open[ties]) @ open_metres[ties]
    return extra.min(), choices[extra.argmin()], open_cables


def zone_shares(farm):
    """By turbine and node, the share of the farm's own ratings that their link keeps."""
    shares = np.ones((len(farm.nodes),) * 2)
    whole = (farm.electrical and farm.electrical.derating) or 1
    for zone in farm.ground.zones if farm.ground else ():
        inside = shapely.Polygon(zone.outline).buffer(-0.01) if zone.derating else None
        for (one, other), line in lines_of(farm).items():
            if inside and line.intersects(inside):
                share = min(shares[one, other], zone.derating / whole)
                shares[one, other] = shares[other, one] = share
    return shares


def _rises(farm, design, choices, metres, open_cables, open_metres):
    """The highest rise for each choice of cables, by iterating on the impedance matrix."""
    system, each = farm.electrical, np.arange(design.turbines)
    ohms = np.array([complex(c.resistance, c.reactance) for c in farm.cables]) / 1e3
    siemens = 1j * math.tau * system.frequency_hz * 1e-12
    siemens *= np.array([cable.capacitance for cable in farm.cables])
    on_path = design.upstream[0, : design.turbines].astype(float)
    matrix = np.einsum("ei,ce,ej->cij", on_path, ohms[choices] * metres, on_path)
    touches = np.eye(design.turbines) + (design.parent[0][:, None] == each)
    shunt = siemens[choices] * metres / 2 @ touches + siemens[open_cables] * open_metres
    power = np.array(farm.turbine_mw()) * complex(1, math.tan(math.acos(system.power_factor)))
    volts = np.full(choices.shape, system.voltage_kv, complex)
    for _ in range(6):
        current = np.conj(power / volts) - shunt * volts
        volts = system.voltage_kv + np.einsum("cij,cj->ci", matrix, current)
    return 100 * (abs(volts).max(axis=1) / system.voltage_kv - 1)
