"""Where a valid network keeps a rule less strictly than its reader would think."""

from collections.abc import Iterator

from cabling.checker.buffer import buffer_waivers
from cabling.checker.lines import line_waivers
from cabling.checker.rims import rim_notes
from cabling.checker.routes import Route
from cabling.checker.spacing import spacing_notes
from instances.model.farm import Farm
from instances.model.feeders import feeder_count


def notes_on(farm: Farm, routes: list[Route]) -> Iterator[str]:
    for waiver in buffer_waivers(farm, routes):
        yield f"the buffer of {waiver.width:g} m is waived {waiver}"
    yield from line_waivers(farm, routes)
    yield from spacing_notes(farm, routes)
    yield from rim_notes(farm, routes)
    if (count := feeder_count(farm)) and count.least < count.most:
        yield f"the fewest feeders could not be proven, so {count} are accepted"
