"""The options of every command that reads a farm."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import cabling
from instances.errors import InfeasibleError, InputError

if TYPE_CHECKING:
    from instances.readers.additions import Additions

FarmArgument = Annotated[Path, typer.Argument(metavar="FARM", help="The farm, in any format.")]


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@dataclass(frozen=True)
class Reading:
    topology: Annotated[str | None, _option("T", "branched, radial or ring.")] = None
    clearance: Annotated[float | None, _option("M", "Metres to keep from other turbines.")] = None
    rule: Annotated[
        list[str] | None, _option("KEY=VALUE", "Any other rule, such as feeders=minimum.")
    ] = None
    cables: Annotated[list[Path] | None, _option("FILE", "The cable catalogue. Repeatable.")] = None
    max_feeders: Annotated[int | None, _option("N", "The feeder limit of every substation.")] = None
    substation: Annotated[
        list[str] | None, _option("X,Y|FILE", "Add a substation, or a file of them. Repeatable.")
    ] = None
    site: Annotated[
        list[Path] | None, _option("FILE", "Add a border or obstacles. Repeatable.")
    ] = None
    turbine_mw: Annotated[float | None, _option("MW", "The rating of every turbine.")] = None
    voltage_kv: Annotated[float | None, _option("KV", "The array voltage.")] = None
    crs: Annotated[str | None, _option("EPSG:N", "The file's coordinate system.")] = None
    units: Annotated[str | None, _option("m|km|ft|deg", "The unit of the file's coordinates.")] = (
        None
    )
    column: Annotated[
        list[str] | None, _option("KEY=HEADING", "Name a column, such as x=Ost. Repeatable.")
    ] = None
    sheet: Annotated[str | None, _option("NAME", "The workbook's sheet of turbines.")] = None
    decimal: Annotated[str | None, _option(".|,", "The decimal mark, if in doubt.")] = None
    encoding: Annotated[str | None, _option("NAME", "The text encoding, such as cp1250.")] = None

    def load(
        self, path: Path, to_solve: bool = False
    ) -> tuple["cabling.Farm", "cabling.Network | None"]:
        """The farm, with the command line's rules in place of its own; and any existing design."""
        from cabling.existing import existing_network
        from instances.feasibility import require_feasible
        from instances.readers.assembly import read_farm

        farm, edges = read_farm(path, self._additions())
        rules: dict[str, object] = {"topology": self.topology, "clearance": self.clearance}
        rules = {key: value for key, value in rules.items() if value is not None}
        rules |= {k: None if v == "none" else v for k, v in _pairs("--rule", self.rule).items()}
        farm = farm.with_rules(**rules) if rules else farm
        if to_solve:
            try:
                require_feasible(farm)
            except InfeasibleError as error:
                raise InfeasibleError(f"{path}: {error}") from error
        return farm, existing_network(farm, edges, path) if edges else None

    def load_network(self, path: Path, farm: "cabling.Farm") -> "cabling.Network":
        from cabling.files import read_network

        return read_network(path, farm, self._additions())

    def protect_inputs(self, output: Path, farm: Path) -> None:
        inputs = [farm, *(self.cables or []), *(self.site or []), *map(Path, self.substation or [])]
        if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
            raise InputError(f"{output}: is an input, which the result would overwrite")

    def _additions(self) -> "Additions":
        from cabling.files import additions

        keys = (
            "max_feeders",
            "turbine_mw",
            "voltage_kv",
            "crs",
            "units",
            "sheet",
            "decimal",
            "encoding",
        )
        return additions(
            cables=self.cables,
            substations=self.substation,
            site=self.site,
            columns=_pairs("--column", self.column),
            **{key: getattr(self, key) for key in keys},
        )


def _pairs(option: str, items: list[str] | None) -> dict[str, str]:
    pairs = {}
    for item in items or []:
        key, equals, value = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f'{option}: must be KEY=VALUE, not "{item}"')
        pairs[key.replace("-", "_")] = value
    return pairs


def with_farm_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show Reading's fields as the command's options, and pass them as its first argument."""
    shared = inspect.signature(Reading).parameters
    _, *own = inspect.signature(command).parameters.values()

    @wraps(command)
    def wrapper(**arguments: Any) -> None:
        command(Reading(**{name: arguments.pop(name) for name in shared}), **arguments)

    parameters = [*own, *shared.values()]
    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
