"""Random farms. Each function here puts one rule, or one kind of cost, into some of them."""

import math

import numpy as np

from cabling import Farm

_FEATURES = []


def feature(chance, features=_FEATURES):
    def register(add):
        features.append((chance, add))
        return add

    return register


def draw_farm(seed, turbines=None, more=()):
    """Each feature has its own random stream, so a new one leaves the rest of a farm as it was."""
    fields = _layout(np.random.default_rng(seed), turbines)
    for chance, add in (*_FEATURES, *more):
        rng = np.random.default_rng([seed, *add.__name__.encode()])
        if rng.random() < chance:
            add(rng, fields)
    return Farm(**fields)


def _layout(rng, turbines):
    """Scattered nodes, or nodes on a grid or in a row, where cables run through other nodes."""
    turbines = turbines or rng.choice([1, 2, 3, 4, 5, 6], p=[0.01, 0.03, 0.06, 0.2, 0.35, 0.35])
    count = turbines + rng.choice([1, 2, 3], p=[0.35, 0.5, 0.15])
    side = math.ceil(math.sqrt(count))
    kind = rng.choice(["scattered", "grid", "row"], p=[0.65, 0.25, 0.1])
    shape = {"scattered": (side + 1, side + 1), "grid": (side, side), "row": (count + 1, 1)}[kind]
    points = rng.permutation(700.0 * np.indices(shape).reshape(2, -1).T)[:count]
    if kind == "scattered":
        points += rng.integers(-250, 251, points.shape)
    nodes = [{"x": x, "y": y} for x, y in points.tolist()]
    largest = int(rng.integers(2, 7))
    sizes = sorted({largest, *rng.integers(1, largest + 1, rng.integers(3)).tolist()})
    return {
        "turbines": [{"id": f"T{i}", **node} for i, node in enumerate(nodes[:turbines], 1)],
        "substations": [{"id": f"S{i}", **node} for i, node in enumerate(nodes[turbines:], 1)],
        "cables": [
            {"name": f"c{size}", "capacity": size, "cost": int(rng.integers(100, 250) + 60 * size)}
            for size in sizes
        ],
        "rules": {},
    }


def points_of(fields):
    return np.array([(node["x"], node["y"]) for node in fields["turbines"] + fields["substations"]])


def _pair(rng, fields):
    ids = [node["id"] for node in fields["turbines"] + fields["substations"]]
    turbine = ids.pop(rng.integers(len(fields["turbines"])))
    return rng.permutation([turbine, rng.choice(ids)]).tolist()


@feature(0.6)
def topology(rng, fields):
    fields["rules"]["topology"] = str(rng.choice(["radial", "ring", "ring"]))


@feature(0.5)
def ring_sizing(rng, fields):
    fields["rules"]["ring_sizing"] = "fault"


@feature(0.25)
def max_entering(rng, fields):
    fields["rules"]["max_entering"] = int(rng.integers(1, 3))


@feature(0.15)
def crossings(rng, fields):
    fields["rules"]["crossings"] = "allow"


@feature(0.7)
def detours(rng, fields):
    fields["rules"]["detours"] = False


@feature(0.45)
def max_turbines(rng, fields):
    turbines, sites = len(fields["turbines"]), fields["substations"]
    shares = rng.multinomial(turbines + rng.integers(3), [1 / len(sites)] * len(sites))
    for site, share in zip(sites, shares.tolist(), strict=True):
        site["max_turbines"] = share if rng.random() < 0.85 else None


@feature(0.35)
def max_feeders(rng, fields):
    for site in fields["substations"]:
        site["max_feeders"] = [0, 1, 1, 2, 2, 2, 3, 3, 4, None][rng.integers(10)]


@feature(0.25)
def build_cost(rng, fields):
    for site in fields["substations"]:
        site["build_cost"] = [None, 0, 1e5, 4e5, 2e6][rng.integers(5)]


@feature(0.2)
def export_cable(rng, fields):
    x, y = rng.integers(-2000, 4000, 2).tolist()
    fields["export_cable"] = {"x": x, "y": y, "cost": int(rng.choice([0, 30, 200, 900]))}


@feature(0.2)
def substations_built(rng, fields):
    sites = fields["substations"]
    candidates = sum(site.get("build_cost") is not None for site in sites) or len(sites)
    fields["rules"]["substations_built"] = int(
        rng.integers(candidates == len(sites), candidates + 1)
    )


@feature(0.4)
def feeders(rng, fields):
    fields["rules"]["feeders"] = ["minimum", "minimum", "minimum", 2, 3, 4][rng.integers(6)]


@feature(0.3)
def ratings(rng, fields):
    """Some cables are filled exactly, and some ratings have no coarse common divisor."""
    choices = [[3, 5, 8], [8, 15], [2.35, 3.63], [3.6, 8, 11], [6]][rng.integers(5)]
    for turbine in fields["turbines"]:
        turbine["rating_mw"] = float(rng.choice(choices))
    fields["electrical"] = {"voltage_kv": 33, "power_factor": 0.95}
    for cable in fields["cables"]:
        megawatts = float(rng.choice(choices, cable.pop("capacity")).sum())
        if rng.random() < 0.3:
            cable["rating_a"] = round(20 * megawatts)
        else:
            cable["rating_mw"] = round(megawatts + rng.choice([0, 0, 1.5]), 2)


@feature(0.25)
def balanced(rng, fields):
    if len({turbine.get("rating_mw") for turbine in fields["turbines"]}) == 1:
        fields["rules"]["balanced"] = True


@feature(0.2)
def losses(rng, fields):
    fields.setdefault("electrical", {"voltage_kv": 33, "turbine_mw": 8})
    fields["losses"] = {"energy_price": 60, "discount_rate": 0.06, "years": 25, "loss_factor": 0.4}
    for cable in fields["cables"]:
        cable["resistance"] = round(40 / cable["cost"], 3)


@feature(0.6)
def outages(rng, fields):
    """Not on larger rings that may curtail, where every choice of cables would take too long."""
    rules = fields["rules"]
    curtails = rules.get("topology") == "ring" and "ring_sizing" not in rules
    if "losses" in fields and not (curtails and len(fields["turbines"]) > 4):
        fields["outages"] = {
            "failure_rate": float(rng.choice([0.005, 0.03, 0.1])),
            "repair_hours": 1440,
            "capacity_factor": 0.5,
            "switching_hours": float(rng.choice([0, 6, 400])),
        }


@feature(0.2)
def max_link_length(rng, fields):
    """Exactly the length of some link, which is where rounding matters."""
    points = points_of(fields)
    lengths = [math.dist(a, b) for i, a in enumerate(points) for b in points[:i]]
    limit = np.quantile(lengths, rng.uniform(0.35, 0.9), method="higher")
    fields["rules"]["max_link_length"] = float(limit)


@feature(0.25)
def required_links(rng, fields):
    fields["rules"]["required_links"] = [_pair(rng, fields) for _ in range(rng.integers(1, 3))]


@feature(0.25)
def forbidden_links(rng, fields):
    required = list(map(set, fields["rules"].get("required_links", [])))
    pairs = [_pair(rng, fields) for _ in range(rng.integers(1, 5))]
    fields["rules"]["forbidden_links"] = [pair for pair in pairs if set(pair) not in required]


@feature(0.2)
def clearance(rng, fields):
    fields["rules"]["clearance"] = int(rng.choice([30, 100, 200, 300]))


@feature(0.12)
def border(rng, fields):
    points, margin = points_of(fields), rng.choice([20, 150, 600])
    (left, low), (right, high) = points.min(axis=0) - margin, points.max(axis=0) + margin
    fields["border"] = [(left, low), (right, low), (right, high), (left, high)]


@feature(0.12)
def obstacles(rng, fields):
    """Squares in the middle of the layout's cells, where no node stands."""
    cells = 700 * rng.integers(0, 3, (rng.integers(1, 4), 2)) + 350
    corners = 90 * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    fields["obstacles"] = (np.unique(cells, axis=0)[:, None] + corners).tolist()


@feature(0.4)
def buffer(rng, fields):
    fields["rules"]["buffer"] = int(rng.choice([10, 50, 100]))
