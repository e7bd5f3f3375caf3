"""The energy that single cable faults are expected to cost, worked out fault by fault."""

from collections.abc import Iterator

import numpy as np

from cabling.checker.legs import Floats
from cabling.checker.power import Meter
from cabling.checker.routes import Route
from cabling.checker.structure import Loads
from instances.model.farm import Farm
from solvers.core.network import Link, Network


def outage_mwh(
    farm: Farm, network: Network, routes: list[Route], loads: Loads, laid: Floats
) -> Floats:
    """What the faults of each link cost in a year; then those of each open link, which is 0."""
    lost = np.zeros(len(laid))
    if (outages := farm.outages) is None:
        return lost
    stranded: Loads = {}
    for source, megawatts in _after_switching(farm, network, Meter(farm, routes), loads):
        stranded[source] = min(megawatts, stranded.get(source, megawatts))
    switching = min(outages.switching_hours, outages.repair_hours)
    for number, link in enumerate(network.links):
        behind = loads.get(link.source, 0)
        still_off = min(behind, stranded.get(link.source, behind))
        lost[number] = behind * switching + still_off * (outages.repair_hours - switching)
    return np.asarray(lost * outages.capacity_factor * outages.failure_rate * laid / 1000)


def _after_switching(
    farm: Farm, network: Network, meter: Meter, loads: Loads
) -> Iterator[tuple[str, float]]:
    """For each link of a ring, by its turbine: the rated MW that stay off while it is repaired."""
    leaving = {link.source: link for link in network.links}
    output, share = _energy_by_output(farm)
    for tie in network.open_links:
        one, other = (_way_home(leaving, loads, end) for end in (tie.source, tie.target))
        while one and other and one[-1] is other[-1]:  # these carry the same either way round
            del one[-1], other[-1]
        for broken, sound in ((one, other), (other, one)):
            ring = [*sound, tie, *broken]
            # On the broken side, the turbines beyond a link no longer send their power across it.
            besides = np.array(
                [*(loads[k.source] for k in sound), 0, *(-loads[k.source] for k in broken)]
            )
            limit = np.array([meter.most_mw(link) for link in ring])
            for place, failed in enumerate(broken, start=len(sound) + 1):
                carried = np.outer(output, besides[:place] + loads[failed.source])
                excess = (carried - limit[:place]).max(axis=1).clip(min=0)
                yield failed.source, float(share @ (excess / output))


def _way_home(leaving: dict[str, Link], loads: Loads, node: str) -> list[Link]:
    links: list[Link] = []
    while node in leaving and node in loads and len(links) < len(leaving):
        links.append(leaving[node])
        node = leaving[node].target
    return links


def _energy_by_output(farm: Farm) -> tuple[Floats, Floats]:
    """Outputs as shares of the rated power, and the share of the energy that is made at each."""
    profile = (farm.losses and farm.losses.profile) or ()
    output, hours = np.array([pair for pair in profile if pair[0] * pair[1]] or [(1.0, 1.0)]).T
    return output, output * hours / (output @ hours)
