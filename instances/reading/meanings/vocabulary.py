"""The names of columns and properties in English, German, French, Spanish, Danish and Dutch.

They are written in lower case, without accents or spaces. A name also counts with a unit, with
other words, and as the end of a compound word.
"""

from instances.reading.meanings import quantities as q
from instances.reading.meanings.headings import Meaning, Vocabulary

_LON = (
    "longitude lon long lng xlong longitud langengrad laengengrad lange laenge laengdegrad "
    "laengde lengtegraad lengte"
)
_LAT = "latitude lat ylat latitud breitengrad breite breddegrad bredde breedtegraad breedte"
_NOT_A_POSITION = "from|to|start|end|offset|delta|error|shift|distance|old|previous"
_NOT_PLANAR = "|".join([_NOT_A_POSITION, *_LON.split(), *_LAT.split()])
_NAME = "name bezeichnung nom nombre navn naam designation benennung betegnelse"
_TYPE = "type typ tipo art soort"
_POWER = "power leistung puissance potencia effekt vermogen"
_CAPACITY = "capacity kapazitat kapazitaet capacite capacidad kapacitet capaciteit"
COST = (
    "cost price costs prices preis kosten prix cout precio coste costo pris omkostning "
    "omkostninger prijs capex"
)
SUPPLY = (
    "supply material materials procurement purchase lieferung liefer fourniture suministro "
    "levering leverings materiale materiaal"
)
LAYING = (
    "installation install installations installing laying lay burial trenching verlegung verlege "
    "montage pose instalacion tendido nedlaegning installatie aanleg labor labour"
)
_TOTAL = "total installed allin gesamt summe sum samlet ialt totaal totale"
_NOT_A_LOAD = (
    r"short|circuit|sc|fault|withstand|charging|kurzschluss|lade|cortocircuito|kortslut\w*"
    r"|kortsluit\w*|loss|losses|verlust|factor|reactive|blind|screen|sheath|emergency"
)
_NOT_THE_CORE = r"zero|screen|sheath|armou?r|schirm|ecran|pantalla"
_OF_A_PHASE = "phase positive sequence operating star betriebs"
_NOT_A_PRICE = r"joints?|terminations?|loss|losses|energy|om|opex|maintenance|repair|year|date"

NODES: Vocabulary = {
    "x": Meaning(
        "x easting eastings east utmx utme utmeasting xcoord xcoordinate coordx xpos posx pointx "
        "e rechtswert ostwert ost oest est este oost abscisse abscisa rechts rw me",
        q.POSITION,
        never=f"{_NOT_PLANAR}|northing|hochwert",
    ),
    "y": Meaning(
        "y northing northings north utmy utmn utmnorthing ycoord ycoordinate coordy ypos posy "
        "pointy n hochwert nordwert nord norte noord ordonnee ordenada hoch hw mn",
        q.POSITION,
        never=f"{_NOT_PLANAR}|easting|rechtswert",
    ),
    "lon": Meaning(
        _LON, q.GEOGRAPHIC, never=_NOT_A_POSITION, beside="x ost ouest oeste vest est este"
    ),
    "lat": Meaning(
        _LAT, q.GEOGRAPHIC, never=_NOT_A_POSITION, beside="y nord norte sud sur syd zuid"
    ),
    "id": Meaning(
        f"id turbineid wtgid nodeid identifier label {_NAME} turbinename wtgname ref tag turbine "
        "wtg wea anlage einheit eolienne aerogenerador molle vindmolle identifiant kennung "
        "substation node no nr number nummer numero caseid point",
        beside="asset structure location oss",
    ),
    "kind": Meaning(f"kind nodetype {_TYPE} category class role", beside="asset structure object"),
    "rating_mw": Meaning(
        f"ratedpower rating {_POWER} nennleistu tcap",
        q.TURBINE_POWER,
        with_unit=f"{_CAPACITY} output size",
        by_unit=True,
        never=f"{_NOT_A_LOAD}|mean|average|curve|cable|par[ck]|parque|farm|project|plant|total",
        beside="installed brutto netto einheit",
    ),
    "max_turbines": Meaning("maxturbines maxturbin maxwtgs maximumturbines turbinelimit", q.COUNT),
    "max_feeders": Meaning(
        "maxfeeders maxfeeder maxstrings maximumfeeders feederlimit feederbays jtubes", q.COUNT
    ),
    "build_cost": Meaning(
        "buildcost buildingcost constructioncost substationcost baukosten coutdeconstruction "
        "costedeconstruccion anlaegspris bouwkosten",
        q.MONEY,
    ),
    "substation_id": Meaning("substationid"),
    "string": Meaning("string"),
    "order": Meaning("order"),
}
NODE_NUMBERS = ("rating_mw", "max_turbines", "max_feeders", "build_cost")

CABLES: Vocabulary = {
    "name": Meaning(
        f"{_NAME} cable kabel cablename cabletype {_TYPE} id label size crosssection querschnitt "
        "section seccion tvaersnit doorsnede",
        beside="mm",
    ),
    "cost": Meaning(
        f"{COST} unitcost unitprice",
        q.PRICE,
        by_unit=True,
        never="|".join([_NOT_A_PRICE, *f"{SUPPLY} {LAYING} {_TOTAL}".split()]),
    ),
    "supply_cost": Meaning(SUPPLY, q.PRICE, never=_NOT_A_PRICE, beside=COST),
    "laying_cost": Meaning(
        LAYING, q.PRICE, never=f"{_NOT_A_PRICE}|depth|method|rate|speed|time", beside=COST
    ),
    "total_cost": Meaning(
        f"{_TOTAL} supplyandinstall supplyandinstallation supplyinstall supplyinstallation",
        q.PRICE,
        never=f"{_NOT_A_PRICE}|length|weight|mass",
        beside=COST,
    ),
    "capacity": Meaning(
        f"{_CAPACITY} turbines maxturbines turbinessupplied wtgs anlagen wea eoliennes "
        "aerogeneradores moller vindmoller turbiner",
        q.COUNT,
        never=f"{_NOT_A_LOAD}|[μunp]f|current|{'|'.join(_POWER.split())}",
        beside="no number anzahl nombre numero antal aantal string feeder",
    ),
    "rating_mw": Meaning(
        f"{_POWER} rating",
        q.CABLE_POWER,
        with_unit=f"{_CAPACITY} load",
        by_unit=True,
        never=f"{_NOT_A_LOAD}|turbine|wtg|current|voltage",
        beside="thermal limit apparent schein transmission",
    ),
    "rating_a": Meaning(
        "currentcapacity currentrating currentcarryingcapacity current ampacity "
        "strombelastbarkeit belastbarkeit strom courant intensite corriente intensidad stroom "
        "belastbaarheid stromstarke imax",
        q.CURRENT,
        with_unit=f"rating {_CAPACITY} load",
        by_unit=True,
        never=_NOT_A_LOAD,
        beside="thermal limit admissible admisible dauer",
    ),
    "resistance": Meaning(
        "acresistance resistance widerstand resistencia modstand weerstand",
        q.RESISTANCE,
        with_unit="rac r",
        never="insulation|isolations?|thermal|screen|sheath|armou?r|zero",
    ),
    "reactance": Meaning(
        "reactance reaktanz blindwiderstand reactancia reaktans reactantie",
        q.REACTANCE,
        with_unit="xl x",
        never=f"{_NOT_THE_CORE}|capacitive|kapazitiver?|shunt",
        beside=f"{_OF_A_PHASE} inductive induktiver series",
    ),
    "inductance": Meaning(
        "inductance induktivitat induktivitaet inductancia induktans inductantie inductiviteit",
        q.INDUCTANCE,
        with_unit="l",
        never=f"{_NOT_THE_CORE}|mutual",
        beside=_OF_A_PHASE,
    ),
    "capacitance": Meaning(
        "capacitance capacitancia kapacitans betriebskapazitat betriebskapazitaet",
        q.CAPACITANCE,
        with_unit=f"{_CAPACITY} c",
        never=_NOT_THE_CORE,
        beside=_OF_A_PHASE,
    ),
    "withstand_ka": Meaning(
        "",
        q.WITHSTAND,
        with_unit="withstand shortcircuit shorttime faultcurrent faultrating kurzschlussstrom "
        "kurzschluss kurzzeitstrom courtcircuit cortocircuito kortslutningsstrom kortsluitstroom "
        "isc ith ik icc sc",
        never=f"{_NOT_THE_CORE}|peak|dynamic|earth|voltage",
        beside="current rating capacity courant corriente intensidad for sec second seconds",
    ),
    "frequency_hz": Meaning(
        "frequency frequenz frequence frecuencia frekvens frequentie",
        q.FREQUENCY,
        never="test|withstand|voltage|failure|fault|inspection",
        beside="line grid system netz",
    ),
    "voltage_kv": Meaning(
        "voltage ratedvoltage spannung tension voltaje spaending spanning",
        q.VOLTAGE,
        by_unit=True,
        never="drop|rise|test|impulse|withstand|pulling",
        beside="system operating level class betriebs sebene",
    ),
}

SCHEDULE: Vocabulary = {
    "from": Meaning("from source von desde fra van", beside="id name"),
    "to": Meaning("to target nach vers hasta til naar", beside="id name"),
    "cable": Meaning(f"cable cabletype kabel {_TYPE}", beside="name"),
    "open": Meaning("normallyopen"),
    "route": Meaning("routem"),
}
