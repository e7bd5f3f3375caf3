"""The limit on rasters, which is lower than the library's."""

from cabling.service.schemas import MAX_RASTER_CELLS
from instances.basics.errors import InputError
from instances.model.farm import Farm


def require_small_rasters(farm: Farm, field: str) -> None:
    rasters = farm.ground.rasters.values() if farm.ground else ()
    if (cells := sum(raster.array.size for raster in rasters)) > MAX_RASTER_CELLS:
        raise InputError(
            f"{field}: ground: the rasters have {cells:,} cells, over the service's limit of "
            f"{MAX_RASTER_CELLS:,}. Coarsen or crop them"
        )
