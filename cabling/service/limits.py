"""The limits on rasters and studies, which are lower than the library's."""

from cabling.service import schemas
from instances.basics.errors import InputError
from instances.basics.validation import validate
from instances.model.farm import Farm


def checked_farm(data: object, field: str = "farm") -> Farm:
    require_small_rasters(farm := validate(Farm, data, field), field)
    return farm


def require_small_rasters(farm: Farm, field: str) -> None:
    if (cells := _cells(farm)) > schemas.MAX_RASTER_CELLS:
        raise InputError(
            f"{field}: ground: the rasters have {cells:,} cells, over the service's limit of "
            f"{schemas.MAX_RASTER_CELLS:,}. Coarsen or crop them"
        )


def require_small_study(farm: Farm, options: int) -> None:
    for count, what, most in (
        (options, "options", schemas.MAX_STUDY_OPTIONS),
        (options * len(farm.turbines), "turbines in all", schemas.MAX_STUDY_TURBINES),
        (options * _cells(farm), "raster cells in all", schemas.MAX_STUDY_RASTER_CELLS),
    ):
        if count > most:
            raise InputError(
                f"options: cross to {count:,} {what}, over the service's limit of {most:,}"
            )


def _cells(farm: Farm) -> int:
    return sum(raster.array.size for raster in farm.ground.rasters.values()) if farm.ground else 0
