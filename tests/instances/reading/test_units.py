"""One notion of a quantity, in headings, units rows, cells and properties."""

import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod, Transformer

import cabling
from cabling import InputError
from instances.reading.meanings.units import named_unit
from tests.reading import NODES, assert_is_the_farm, lines

MILE, FOOT, SURVEY_FOOT = 1609.344, 0.3048, 1200 / 3937


def test_factors_agree_with_pint():
    registry = pint.UnitRegistry()
    bases = {
        "m": {"km": "km", "cm": "cm", "mm": "mm", "feet": "ft", "US ft": "survey_foot"}
        | {"kft": "kft", "yards": "yd", "miles": "mile", "nautical miles": "nmi"},
        "MW": {"W": "W", "kW": "kW", "GW": "GW", "VA": "VA", "kVA": "kVA", "MVA": "MVA"},
        "A": {"Amps": "A", "kA": "kA"},
        "kV": {"Volts": "V", "kV": "kV"},
        "ohm/m": {"Ω/km": "ohm/km", "mΩ/m": "mohm/m", "µΩ/ft": "uohm/ft"}
        | {"ohms per 1,000 ft": "ohm/kft", "ohm/mile": "ohm/mile"},
        "m/s": {"km/h": "km/h", "kph": "km/h", "mph": "mph", "knots": "knot", "m s-1": "m/s"},
    }
    for base, units in bases.items():
        for ours, theirs in units.items():
            truth = registry.Quantity(1, theirs).to(base).magnitude
            assert named_unit(ours).factor == pytest.approx(truth, rel=1e-12), ours


@pytest.mark.parametrize(
    ("heading", "cell", "price"),
    [
        ("Cost", "440", 440),
        ("Cost (EUR)", "440", 440),
        ("Cable cost [€/m]", "440", 440),
        ("Cost per km (EUR)", "440000", 440),
        ("Cost (EUR) per km", "440000", 440),
        ("cost_per_km", "440000", 440),
        ("CostPerKm", "440000", 440),
        ("cost_eur_km", "440000", 440),
        ("cost_eur_m", "440", 440),
        ("cost_keur_per_km", "440", 440),
        ("Cost/km", "440000", 440),
        ("Price k€/km", "440", 440),
        ("Price (£k/km)", "440", 440),
        ("Price (£m/km)", "0.44", 440),
        ("Cost per km (£m)", "0.44", 440),
        ("Cost (M$ per mile)", "1.5", 1.5e6 / MILE),
        ("Cost (US$/ft)", "100", 100 / FOOT),
        ("Cost ($ per linear foot)", "100", 100 / FOOT),
        ("Cost (USD/1000 ft)", "9000", 9 / FOOT),
        ("Cost (€'000/km)", "440", 440),
        ("Cost (1,000 EUR/km)", "440", 440),
        ("Cost (million EUR per km)", "0.44", 440),
        ("Cost (EUR/m, excl. VAT)", "440", 440),
        ("Unit price 2024 (EUR/m)", "440", 440),
        ("Kosten (Mio. €/km)", "0,44", 440),
        ("Kabelpreis in T€/km", "440", 440),
        ("Preis pro Meter", "440,-", 440),
        ("Coût (€/ml)", "440", 440),
        ("Prix au km (k€)", "440", 440),
        ("Precio por metro (€)", "440", 440),
        ("Pris (mio. kr./km)", "3,3", 3300),
        ("Pris (MNOK/km)", "3,3", 3300),
        ("Prijs per meter", "€ 440,00", 440),
        ("EUR/km", "440000", 440),
        ("cost_km", "440000", 440),
        ("Cost (10³ €/km)", "440", 440),
        ("Cost (1e6 €/km)", "0.44", 440),
        ("Cost ($/1000')", "9000", 9 / FOOT),
        ("Cost incl. installation (EUR/km)", "440000", 440),
        ("Prix (€ HT/ml)", "440", 440),
        ("Coste (miles de €/km)", "440", 440),
        ("Preis;Preiseinheit", "44000;100 m", 440),
        ("Cost;Unit", "440;k€/km", 440),
        ("Tarif (€/km)", "440000", 440),
        ("Cost", "440 k€/km", 440),
        ("Cost (k€/km)", "440 €", 440),
        ("Cost per km", "£0.44m", 440),
        ("Cost", "EUR 1,440.50", 1440.5),
    ],
)
def test_prices(read, heading, cell, price):
    farm = read.cables(f"Name;Capacity;{heading}\nbig;6;{cell}\n")
    assert farm.cables[0].cost == pytest.approx(price)


@pytest.mark.parametrize(
    ("heading", "cell", "size"),
    [
        ("Capacity", "5", {"capacity": 5}),
        ("Capacity (no. of turbines)", "5", {"capacity": 5}),
        ("Capacity (8 MW turbines)", "5", {"capacity": 5}),
        ("Max turbines per string", "5", {"capacity": 5}),
        ("Anzahl WEA", "5", {"capacity": 5}),
        ("Capacity (MVA)", "45", {"rating_mw": 45}),
        ("Capacity MVA", "45", {"rating_mw": 45}),
        ("capacity_mw", "45", {"rating_mw": 45}),
        ("Capacity at 66 kV [MW]", "45", {"rating_mw": 45}),
        ("Capacity (kVA)", "45000", {"rating_mw": 45}),
        ("Rating (kW)", "45000", {"rating_mw": 45}),
        ("Thermal rating (MVA)", "45", {"rating_mw": 45}),
        ("Capacity;Unit", "45;MVA", {"rating_mw": 45}),
        ("MVA", "45", {"rating_mw": 45}),
        ("Capacity", "45 MVA", {"rating_mw": 45}),
        ("Puissance (MW)", "45", {"rating_mw": 45}),
        ("Übertragungsleistung (MVA)", "45", {"rating_mw": 45}),
        ("Capacity (Amps)", "600", {"rating_a": 600}),
        ("Capacity", "600A", {"rating_a": 600}),
        ("Rating (A)", "600", {"rating_a": 600}),
        ("rating_a", "600", {"rating_a": 600}),
        ("Amps", "600", {"rating_a": 600}),
        ("Current / A", "600", {"rating_a": 600}),
        ("Current (kA)", "0.6", {"rating_a": 600}),
        ("Ampacity (buried)", "600", {"rating_a": 600}),
        ("Current rating (A, at 90 °C)", "600", {"rating_a": 600}),
        ("Strombelastbarkeit [A]", "600", {"rating_a": 600}),
        ("Nennstrom", "600", {"rating_a": 600}),
        ("Intensité admissible (A)", "600", {"rating_a": 600}),
        ("Corriente máxima", "600", {"rating_a": 600}),
        ("Strøm (A)", "600", {"rating_a": 600}),
        ("Stroom", "600", {"rating_a": 600}),
        ("Short-circuit current (kA);Current (A)", "25;600", {"rating_a": 600, "withstand_ka": 25}),
        ("Kapazität (µF/km);Strom", "0,2;600*", {"rating_a": 600, "capacitance": 200}),
        ("Turbine rating (MW);Current (A)", "8;600", {"rating_a": 600}),
    ],
)
def test_the_unit_decides_what_a_size_is(read, heading, cell, size):
    farm = read.cables(f"Name;{heading};Cost\nbig;{cell};440\n")
    assert farm.cables == (cabling.Cable(name="big", cost=440, **size),)


def test_forty_megawatts_never_go_on_a_cable_of_sixteen_mva(read):
    farm = read.cables("name,Capacity (MVA),cost\nlight,16,100\nheavy,40,200\n")
    assert [farm.cable_capacity(cable) for cable in farm.cables] == [2, 5]
    assert "MVA are read as MW" in read.said
    fields = farm.model_copy(
        update={"electrical": cabling.Electrical(turbine_mw=8, power_factor=0.9)}
    )
    farm = read(fields.model_dump_json(), "farm.json", cables=read.folder / "cables.csv")
    assert [farm.cable_capacity(cable) for cable in farm.cables] == [1, 4]


@pytest.mark.parametrize(
    ("heading", "cell", "resistance"),
    [
        ("Resistance", "0.1", 0.1),
        ("AC resistance at 90°C (Ω/km)", "0.1", 0.1),
        ("Resistance (ohm/m)", "0.0001", 0.1),
        ("Resistance (mΩ/m)", "0.1", 0.1),
        ("Resistance (mOhm/km)", "100", 0.1),
        ("Resistance (ohms per 1,000 ft)", "0.03", 0.03 / FOOT),
        ("Resistance (ohm/kft per phase)", "0.03", 0.03 / FOOT),
        ("R (Ω/mile)", "0.2", 200 / MILE),
        ("Widerstand (Ohm/km)", "0,1", 0.1),
    ],
)
def test_resistances(read, heading, cell, resistance):
    farm = read.cables(f"Name;Capacity;Cost;{heading}\nbig;6;440;{cell}\n")
    assert farm.cables[0].resistance == pytest.approx(resistance)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Voltage (V)", "33000"),
        ("Voltage", "33000"),
        ("Voltage", "33kV"),
        ("Rated Voltage (V)", "33"),
        ("Voltage class", "33kV"),
        ("Voltage (kV)", "19/33 (36)"),
        ("Nennspannung", "33"),
        ("Spænding (kV)", "33"),
        ("VoltagekV", "33"),
    ],
)
def test_voltages(read, heading, cell):
    farm = read.cables(f"Name;Current;Cost;{heading}\nbig;600;440;{cell}\n", voltage_kv=None)
    assert farm.electrical.voltage_kv == 33
    assert ("is read in V" in read.said) == ((heading, cell) == ("Voltage", "33000"))


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("Capacity;Cost (EUR/furlong)", "6;440", 'row 1, column "Cost .*furlong" is no known unit'),
        ("Capacity;Cost (EUR per drum)", "6;440", "drum"),
        ("Capacity;Cost per drum", "6;440", "drum"),
        ("Capacity;Cost (EUR/m/core)", "6;440", "core"),
        ("Capacity;Cost (EUR/m per phase)", "6;440", "phase"),
        ("Capacity;Cost (ducats/km)", "6;440", "ducats"),
        ("Capacity;Cost (¢/ft)", "6;440", '"¢" is no known unit'),
        ("Capacity;Cost (k€)", "6;440", "per what length"),
        ("Capacity;Cost", "6;440 ducats", "row 2.*ducats"),
        ("Capacity (hp);Cost", "6;440", '"hp" is no known unit'),
        ("Capacity (MVAr);Cost", "6;440", "mvar"),
        ("Capacity (kV);Cost", "6;440", r'It has the headings "Name", "Capacity \(kV\)", "Cost"'),
        ("Capacity;Cost", "600;440", "has no unit, and is too large for turbines"),
        ("Capacity;Cost", "45.7;440", "is no number of turbines"),
        ("Rating;Cost", "600;440", "has no unit, and is too large for MW"),
        ("Current (A);Cost", "0.6;440", "0.6 A is not plausible.*Is it in kA"),
        ("Capacity;Cost;Voltage (kV)", "6;440;33000", "row 2.*33,000 kV is not plausible.*in V"),
        ("Capacity;Cost;Resistance (ohm/m)", "6;440;0.1", "100 Ω/km is not plausible"),
        ("Capacity;Supply (EUR/m);Installation (USD/m)", "6;440;90", "in USD, but .* in EUR"),
        ("Capacity;Supply (EUR/km);Installation", "6;440;90", "does not say per what length"),
    ],
)
def test_what_is_not_understood_is_refused_by_name(read, headings, cells, message):
    with pytest.raises(InputError, match=f"cables.csv: .*{message}"):
        read.cables(f"Name;{headings}\nbig;{cells}\n")


@given(
    st.sampled_from([("", 1), ("k", 1e3), ("M", 1e6), ("Mio. ", 1e6), ("thousand ", 1e3)]),
    st.sampled_from(["€", "EUR", "$", "USD", "£", "DKK", "kr"]),
    st.sampled_from(["/", " / ", " per "]),
    st.sampled_from([("m", 1), ("km", 1e3), ("mile", MILE), ("ft", FOOT), ("100 m", 100)]),
)
def test_any_scale_of_any_currency_by_any_length(scale, currency, per, length):
    unit = named_unit(f"{scale[0]}{currency}{per}{length[0]}")
    assert (unit.dimension, unit.factor) == ("money", pytest.approx(scale[1] / length[1]))


@pytest.mark.parametrize(
    ("head", "size"),
    [
        ("Name;Type;X (km);Y (km)", 1e3),
        ("Name;Type;Easting / km;Northing / km", 1e3),
        ("Name;Type;x in feet;y in feet", FOOT),
        ("Name;Type;X [US survey feet];Y [US survey feet]", SURVEY_FOOT),
        ("Name;Type;X_ftUS;Y_ftUS", SURVEY_FOOT),
        ("Name;Type;X (mi);Y (mi)", MILE),
        ("Name;Type;X (yd);Y (yd)", 3 * FOOT),
        ("Name;Type;X;Y\n;;ft;ft", FOOT),
        ("Name;Type;X;Y\n[-];[-];[miles];[miles]", MILE),
        ("Name;Type;Position (km);\n;;X;Y", 1e3),
        (";;Position (ft);\nName;Type;X;Y", FOOT),
        ("NAD83 / Texas Central (ftUS)\nName;Type;X;Y", SURVEY_FOOT),
        ("# units = ft\nName;Type;X;Y", FOOT),
        ("Water depths in ft\nName;Type;X;Y", 1),
        ("All coordinates in feet\n\nName;Type;X;Y", FOOT),
    ],
)
def test_lengths(read, head, size):
    scaled = {name: (f"{x / size:.9f}", f"{y / size:.9f}") for name, (x, y) in NODES.items()}
    assert_is_the_farm(read(lines(head, nodes=scaled)))


def test_a_unit_in_cells_and_in_a_note_below(read):
    assert_is_the_farm(read(lines(row="{name};{kind};{x} mE;{y} mN")))
    scaled = {name: (f"{x / 1e3:.4f}", f"{y / 1e3:.4f}") for name, (x, y) in NODES.items()}
    assert_is_the_farm(read(lines(row="{name};{kind};{x} km;{y} km", nodes=scaled)))
    farm = read.cables("Name;Capacity;Price\nbig;6;440000\n\nAll prices in EUR per km\n")
    assert farm.cables[0].cost == 440
    assert 'is read as "All prices in EUR per km" says' in read.said


@pytest.mark.parametrize(
    "head", ["Name;Type;X (chains);Y (chains)", "Name;Type;X;Y\n;;chains;chains"]
)
def test_an_unknown_length_is_refused(read, head):
    with pytest.raises(InputError, match='"chains" is no known unit of a coordinate'):
        read(lines(head))
    assert_is_the_farm(read(lines(head), units="m"))


def test_a_column_of_units_or_of_systems(read):
    feet = {name: (x / FOOT, y / FOOT) for name, (x, y) in NODES.items()}
    text = lines("Name;Type;X;Y;Units;EPSG", "{name};{kind};{x};{y};ft;25832", feet)
    assert_is_the_farm(farm := read(text))
    assert farm.crs == "EPSG:25832"
    with pytest.raises(InputError, match='"Units": must be the same in every row, but has m, ft'):
        read(text.replace(";ft;", ";m;", 1))
    assert_is_the_farm(read(lines("Name;Type;X;Y;Depth;Unit", "{name};{kind};{x};{y};90;ft")))


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Lon;Lat", "-{x};-{y}"),
        ("Longitude (°W);Latitude (°S)", "{x};{y}"),
        ("Lon (deg W);Lat (deg S)", "{x};{y}"),
        ("Longitude West;Latitude South", "{x};{y}"),
        ("Longitud (oeste);Latitud (sur)", "{x};{y}"),
        ("Lon;Lat\n;;°W;°S", "{x};{y}"),
        ("Lon (°W);Lat (°S)", "{x}W;{y}S"),
        ("Lon (E/W);Lat (N/S)", "-{x};-{y}"),
        ("Longitud;Latitud", "{x}° O;{y}° S"),
        ("Lon;E/W;Lat;N/S", "{x};W;{y};S"),
    ],
)
def test_the_west_and_the_south(read, head, row):
    nodes = {"A01": (70.51, 33.5), "A02": (70.52, 33.5), "OSS": (70.5, 33.51)}
    farm = read(lines(f"Name;Type;{head}", "{name};{kind};" + row, nodes))
    place = Transformer.from_crs(farm.crs, 4326, always_xy=True).transform(*farm.positions()[0])
    assert place == pytest.approx((-70.51, -33.5))


def test_degrees_and_minutes_in_columns_of_their_own(read):
    text = "id;lat deg;lat min;lon deg;lon min\nA;54;1,5;6;30\nB;54;2,5;6;30\nOSS;54;0;6;30\n"
    a, b, _ = read(text).positions()
    assert b[1] - a[1] == pytest.approx(Geod(ellps="WGS84").inv(0, 54.025, 0, 54 + 2.5 / 60)[2])


@pytest.mark.parametrize(
    ("heading", "size"),
    [("ft", 1), ("US ft", 1), ("m", SURVEY_FOOT), ("intl ft", SURVEY_FOOT / FOOT)],
)
def test_survey_feet_come_back_where_they_were(read, heading, size):
    feet = {"A": (1203000, 16700000), "B": (1206000, 16700000), "OSS": (1200000, 16700000)}
    nodes = {name: (x * size, y * size) for name, (x, y) in feet.items()}
    farm = read(lines(f"Name;Type;X ({heading});Y ({heading})", nodes=nodes), crs=2279)
    back = Transformer.from_crs(farm.crs, 2279, always_xy=True).transform(*farm.positions()[0])
    assert back == pytest.approx(feet["A"], abs=0.01)


@pytest.mark.parametrize(
    ("heading", "cell", "field", "value"),
    [
        ("Build cost (M€)", "12", "build_cost", 12e6),
        ("Build cost (£m)", "12", "build_cost", 12e6),
        ("Baukosten in T€", "12000", "build_cost", 12e6),
        ("Build cost", "€12.5M", "build_cost", 12.5e6),
        ("Max. feeders", "4", "max_feeders", 4),
        ("Max number of turbines", "7", "max_turbines", 7),
    ],
)
def test_a_substations_numbers(read, heading, cell, field, value):
    farm = read(lines(f"Name;Type;X;Y;{heading}").rstrip() + f";{cell}\n")
    assert getattr(farm.substations[0], field) == value


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Rating", "4.2"),
        ("Rated power (kW)", "4200"),
        ("Nennleistung [kW]", "4200"),
        ("Capacity (MW)", "4,2"),
        ("Rating (K W)", "4200"),
        ("Leistung (kW)", "4.200"),
        ("Leistung (MW)", "4.200"),
        ("Power (W)", "4200000"),
        ("Power", "4200 kW"),
        ("Power", "4200"),
        ("Effekt MW", "4.2"),
    ],
)
def test_a_turbines_rating(read, heading, cell):
    text = lines(f"Name;Type;X;Y;{heading}", "{name};{kind};{x};{y};" + cell)
    assert read(text.removesuffix(f"{cell}\n")).turbine_mw() == [4.2] * 5


def test_a_substations_rating_is_its_limit(read):
    text = lines("Name;Type;X;Y;Rating (MW)", "{name};{kind};{x};{y};8").removesuffix("8\n")
    assert read(text + "50\n").substations[0].max_turbines == 6
    assert "50 MW is read as its limit" in read.said
    assert read(text + "8\n").substations[0].max_turbines is None
    assert "8 MW is left out" in read.said


def test_an_absurd_rating_is_refused_in_a_file_and_in_an_option(read):
    with pytest.raises(InputError, match=r"row 2.*4,200 MW is not plausible.*Is it in kW"):
        read(lines("Name;Type;X;Y;Rating (MW)", "{name};{kind};{x};{y};4200"))
    with pytest.raises(InputError, match=r"--voltage-kv: .*33,000 kV is not plausible"):
        read(lines(), voltage_kv=33000)


@pytest.mark.parametrize("title", ["Price list 2024 (EUR/km)", "Prix au km", "Priser pr. km"])
def test_a_price_unit_in_a_title(read, title):
    assert read.cables(f"{title}\nName;Capacity;Price\nbig;6;14000\n").cables[0].cost == 14


@pytest.mark.parametrize(("heading", "cell"), [("Cost", "440000"), ("Cost (€/km)", "440")])
def test_an_unusual_price_gets_a_warning(read, heading, cell):
    read.cables(f"Name;Capacity;{heading}\nbig;6;{cell}\n")
    assert "per metre, which is unusual" in read.said
