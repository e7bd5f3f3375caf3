"""The money of a project, beside its cables. The defaults are round offshore figures."""

from typing import Annotated

from pydantic import Field

from instances.basics.fields import Number, Positive, Strict, Whole

_Money = Annotated[Number, Field(ge=0, le=1e15)]


class Economics(Strict):
    """In the currency of the cable catalogue."""

    capex_per_mw: _Money = 2_500_000.0  # all but the array cables
    opex_per_mw: _Money = 70_000.0  # a year
    energy_price: Positive = 90.0  # per MWh
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = 0.06
    years: Annotated[Whole, Field(gt=0, le=100)] = 25
    plant_losses: Annotated[Number, Field(ge=0, lt=1)] = 0.05  # of the energy after wakes
    residual_value: Annotated[Number, Field(ge=-1e15, le=1e15)] = 0.0  # in today's money
