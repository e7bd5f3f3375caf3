"""Links that the user gives: candidates that were priced elsewhere, and locked ones."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from instances.basics.fields import Label, Money, Number, Path, Strict

MAX_CANDIDATE_LINKS = 1_000_000
_AT_THE_NODE = 0.01  # metres
_DERIVED = ("load", "length", "laid_length")


class _GivenLink(Strict):
    model_config = ConfigDict(populate_by_name=True)

    source: Label = Field(alias="from")
    target: Label = Field(alias="to")
    path: Path | None = None  # from the source to the target; straight if there is none

    @property
    def pair(self) -> frozenset[str]:
        return frozenset((self.source, self.target))

    def turned(self) -> Self:
        """The same link, written from its other end."""
        path = self.path and self.path[::-1]
        return self.model_copy(update={"source": self.target, "target": self.source, "path": path})

    def __str__(self) -> str:
        return f"{self.source} → {self.target}"


class CandidateLink(_GivenLink):
    """A link that may be laid in either direction, with its laid length and the ground's charge."""

    length: Annotated[Number, Field(ge=0, le=1e12)]
    installation_cost: Money = 0.0


class LockedLink(_GivenLink):
    """A link that stays as it is, from a turbine towards its substation."""

    cable: Label
    open: bool = False  # the normally open link of a ring

    @model_validator(mode="before")
    @classmethod
    def _from_a_network(cls, link: object) -> object:
        """A network's link may be given as it is. Its figures follow from the rest."""
        if isinstance(link, BaseModel):
            link = dict(link)
        if isinstance(link, dict):
            return {key: value for key, value in link.items() if key not in _DERIVED}
        return link


def check_given_links(
    key: str,
    links: Sequence[_GivenLink],
    where: Mapping[str, tuple[float, float]],
    sites: set[str],
) -> None:
    """Raise ValueError for an unknown node, a pair that is listed twice, or a stray path."""
    first: dict[frozenset[str], int] = {}
    for index, link in enumerate(links):
        ends, place = (link.source, link.target), f"{key}[{index}]"
        if unknown := [end for end in ends if end not in where]:
            raise ValueError(f'{place}: the farm has no node "{unknown[0]}"')
        if link.source == link.target or sites.issuperset(ends):
            raise ValueError(f"{place}: must join a turbine to another node")
        if (earlier := first.setdefault(link.pair, index)) != index:
            raise ValueError(f"{place}: {link} joins the same nodes as {key}[{earlier}]")
        if link.path:
            for verb, (x, y), node in (
                ("starts", link.path[0], link.source),
                ("ends", link.path[-1], link.target),
            ):
                if (miss := abs(complex(x, y) - complex(*where[node]))) > _AT_THE_NODE:
                    raise ValueError(f'{place}: the path {verb} {miss:,.2f} m from "{node}"')
