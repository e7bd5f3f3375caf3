"""Libraries that only some features need."""

from importlib.util import find_spec

from instances.basics.errors import InputError

_EXTRA_OF = {
    "distributed": "cluster",
    "ezdxf": "dxf",
    "h5py": "gis",
    "openpyxl": "excel",
    "osmium": "gis",
    "pulp": "pulp",
    "pyogrio": "gis",
    "python_calamine": "excel",
    "rasterio": "gis",
    "xlrd": "excel",
}


def require_library(module: str, what: object) -> None:
    if find_spec(module) is None:
        extra = _EXTRA_OF[module]
        raise InputError(f'{what}: needs the "{extra}" extra. In a clone: pip install ".[{extra}]"')
