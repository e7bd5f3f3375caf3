"""The names of the attributes of zones, lines and obstacles, and of a candidate link's columns."""

from instances.reading.meanings import quantities as q
from instances.reading.meanings.headings import Meaning, Vocabulary
from instances.reading.meanings.vocabulary import COST, LAYING, SCHEDULE, SUPPLY

_CROSSING = "crossing crossings cross xing kreuzung kreuzungs querung querungs croisement cruce"
_NOT_MONEY = r"factor|faktor|multiplier|index|class|rank|score|weight|ratio|year|date|loss(es)?"
_NOT_LAYING = f"{_NOT_MONEY}|depth|method|speed|time|{SUPPLY.replace(' ', '|')}"
# A link's bare "cost" may include its cable, which would then be paid twice.
_IS_LAYING = LAYING.replace(" ", "|")
_LENGTH = "length len lange laenge longueur longitud laengde lengte"

GROUND: Vocabulary = {
    "cost": Meaning(
        f"{COST} unitcost unitprice groundcost",
        q.PRICE,
        with_unit=f"rate {LAYING}",
        by_unit=True,
        never=f"{_NOT_LAYING}|total|{_CROSSING.replace(' ', '|')}",
        beside=f"{LAYING} ground zone route",
    ),
    # A Shapefile cuts names to ten characters.
    "crossing_cost": Meaning(
        "crossingcost crossingcosts crossingprice crossingfee crossingc crossingco crosscost "
        "xingcost costpercrossing pricepercrossing costofcrossing kreuzungskosten querungskosten "
        "coutdecroisement costedecruce krydsningspris kruisingskosten",
        q.MONEY,
        with_unit=_CROSSING,
        never=_NOT_MONEY,
    ),
    "derating": Meaning("derating deratingfactor deratingf", q.NUMBER, beside="factor thermal"),
    "width": Meaning(
        "width breite largeur anchura ancho bredde breedte",
        q.DISTANCE,
        never="stroke|line|pen|outline|border|label",
        beside="corridor verge strip",
    ),
    "distance": Meaning(
        "distance dist buffer setback standoff clearance separation abstand mindestabstand "
        "distancia afstand",
        q.DISTANCE,
        never="shore|coast|port|km?p|hub|along|vertical|near|nearest",
        beside="min minimum safety least sicherheits",
    ),
    "min_angle": Meaning(
        "minangle minimumangle leastangle crossingangle crossinga kreuzungswinkel mindestwinkel",
        q.ANGLE,
        beside="min minimum crossing",
    ),
}

CANDIDATES: Vocabulary = {
    "from": Meaning(f"{SCHEDULE['from'].names} origin start inputid", beside="id name"),
    "to": Meaning(f"{SCHEDULE['to'].names} destination end targetid", beside="id name"),
    "length": Meaning(
        f"laidlength laidlengt cablelength {_LENGTH} distance dist distanz entfernung",
        q.LINK_LENGTH,
        never="shape|straight|direct|euclidean",
        beside="route link total",
    ),
    "installation_cost": Meaning(
        f"installationcost installati installcost {LAYING} {COST}",
        q.MONEY,
        never=f"{_NOT_LAYING}|cables?|kabel|termination",
        beside=f"{COST} {LAYING} route link total ground civil",
        plainly=_IS_LAYING,
    ),
    "installation_rate": Meaning(
        "", q.PRICE, with_unit=f"{LAYING} {COST} rate", never=_NOT_LAYING, plainly=_IS_LAYING
    ),
    "route": SCHEDULE["route"],
}
LINK_NUMBERS = ("length", "installation_cost", "installation_rate")
