"""The variables of a NetCDF file: a classic one, or one of version 4, which is HDF5."""

import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.basics.projection import Points

_HDF5, _CLASSIC = b"\x89HDF\r\n", (b"CDF\1", b"CDF\2", b"CDF\5")
# What NetCDF leaves in values that were never written.
_DEFAULT_FILLS = {"f": 9.969209968386869e36, "i2": -32767, "i4": -2147483647, "u2": 65535}


@dataclass(frozen=True)
class Variable:
    name: str
    dimensions: tuple[str, ...]
    attributes: dict[str, Any]
    data: Any  # an array, or something that is sliced like one

    def text(self, key: str) -> str:
        return str(self.attributes.get(key, "")).strip()

    def values(self, index: Any = ...) -> Points:
        """Unpacked as the CF conventions say, with NaN for a missing one."""
        stored, said = np.asarray(self.data[index]), self.attributes
        kind = "f" if stored.dtype.kind == "f" else stored.dtype.str[1:]
        fills = [
            said.get("_FillValue", _DEFAULT_FILLS.get(kind, [])),
            said.get("missing_value", []),
        ]
        marks = np.hstack(fills).astype(stored.dtype if kind == "f" else float)
        missing = np.isin(stored, marks)
        if self.text("_Unsigned").lower() == "true":
            stored = stored.view(stored.dtype.str.replace("i", "u"))
        low, high = said.get("valid_range", (said.get("valid_min"), said.get("valid_max")))
        missing |= (low is not None and stored < low) | (high is not None and stored > high)
        values = stored.astype(float) * said.get("scale_factor", 1) + said.get("add_offset", 0)
        return np.where(missing, np.nan, values)


def is_netcdf(raw: bytes) -> bool:
    return raw.startswith((_HDF5, *_CLASSIC))


def read_variables(raw: bytes, source: object) -> dict[str, Variable]:
    if raw.startswith(_CLASSIC[2]):
        raise InputError(f"{source}: is NetCDF in the CDF-5 format. Save it as NetCDF 4")
    found = _of_hdf5(raw, source) if raw.startswith(_HDF5) else _of_classic(raw)
    return {variable.name: variable for variable in found}


def _of_classic(raw: bytes) -> list[Variable]:
    from scipy.io import netcdf_file

    file: Any = netcdf_file(io.BytesIO(raw), mmap=False)
    return [
        Variable(name, tuple(each.dimensions), _plain(each._attributes), each.data)
        for name, each in file.variables.items()
    ]


def _of_hdf5(raw: bytes, source: object) -> list[Variable]:
    require_library("h5py", source)
    import h5py

    file, found = h5py.File(io.BytesIO(raw)), []
    for name in file:
        # HDF5 lets a name or a variable stand for a part of any other file.
        entry = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
        if entry is not None and not isinstance(entry, h5py.Dataset):
            continue
        if entry is None or entry.external or entry.is_virtual:
            raise InputError(f'{source}: "{name[:40]}" is stored elsewhere, which is not followed')
        attributes = _plain({key: entry.attrs[key] for key in entry.attrs if "_LIST" not in key})
        if "not a netCDF variable" not in str(attributes.get("NAME")):
            dimensions = (axis[0].name[1:] if len(axis) else name for axis in entry.dims)
            found.append(Variable(name, tuple(dimensions), attributes, entry))
    return found


def _plain(attributes: dict[str, Any]) -> dict[str, Any]:
    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | np.generic):
            value = value.item() if value.size == 1 else value.tolist()
        return value.decode(errors="replace") if isinstance(value, bytes) else value

    return {key: plain(value) for key, value in attributes.items()}
