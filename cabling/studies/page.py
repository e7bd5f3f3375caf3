"""A study as one HTML file that needs nothing else."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from datetime import date
from html import escape

import cabling
from cabling.outputs.plotting import plot, render
from cabling.studies import tables
from cabling.studies.options import Option
from instances.basics.errors import InputError

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; max-width: 76rem; margin: 2rem auto;
       padding: 0 1rem; overflow-wrap: anywhere; print-color-adjust: exact; }
h2 { font-size: 1.15rem; margin: 2rem 0 0.4rem; break-after: avoid; }
p, li, footer { color: #52606d; margin: 0.25rem 0; }
p.lead { color: inherit; font-size: 1.1rem; margin-bottom: 1rem; }
a { color: inherit; }
.scroll { overflow-x: auto; margin-bottom: 0.8rem; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: 14px; }
th, td { padding: 0.3rem 0.55rem; text-align: right; overflow-wrap: normal; }
th { border-bottom: 2px solid #9aa5b1; vertical-align: bottom; }
td { white-space: nowrap; }
tr > :nth-child(2), td[colspan] { text-align: left; white-space: normal; min-width: 17rem; }
td[colspan] { color: #a61b1b; }
tbody tr:nth-child(even) { background: #f5f7fa; }
.caveats { background: #fff8e6; border-left: 4px solid #e69f00; padding: 0.5rem 1rem 0.5rem 2rem; }
.bars { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 0.3rem 1rem;
        align-items: center; font-size: 14px; break-inside: avoid; }
.bar { display: flex; height: 1.1rem; }
.key { margin-right: 1rem; white-space: nowrap; display: inline-block; }
.key i { display: inline-block; width: 0.8em; height: 0.8em; margin-right: 0.3em; }
.networks { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(34rem, 100%), 1fr));
            gap: 1.5rem; }
figure { margin: 0; break-inside: avoid; }
figcaption b { display: block; }
figcaption small { color: #52606d; }
img { width: 100%; }
footer { margin-top: 2rem; font-size: 13px; }
@page { size: landscape; }
@media print { body { margin: 0; } table { font-size: 11px; } .scroll { overflow: visible; }
               .networks { grid-template-columns: 1fr 1fr; } }
"""
_COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"),
    *("#d55e00", "#f0e442", "#52606d", "#7f3c8d", "#9aa5b1"),
)
_MOST_FOR_SVG = 300  # turbines. A bitmap of more is smaller.


def page(
    title: str, options: Sequence[Option], caveats: Sequence[str], warnings: Sequence[str]
) -> str:
    lead, *notes = tables.verdict(options)
    valid = [option for option in options if option.network]
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title><style>{_STYLE}</style></head><body>",
        f'<h1>{escape(title)}</h1><p class="lead">{escape(lead)}</p>',
        *_table(options),
        *(f"<p>{escape(note)}</p>" for note in notes),
        _list("Before you compare", [f"{c[0].upper()}{c[1:]}." for c in caveats], "caveats"),
    ]
    if valid:
        parts += ["<h2>What the totals are made of</h2>", *_bars(valid)]
        parts += ['<h2>The networks</h2><div class="networks">', *map(_figure, valid), "</div>"]
    parts += [
        _list("Warnings from reading the farm", warnings, "warnings"),
        f"<footer>cabling {cabling.__version__}, {date.today()}</footer></body></html>\n",
    ]
    return "\n".join(parts)


def _list(heading: str, items: Sequence[str], kind: str) -> str:
    entries = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f'<h2>{heading}</h2><ul class="{kind}">{entries}</ul>' if items else ""


def _table(options: Sequence[Option]) -> Iterator[str]:
    headings, *rows = tables.readable_rows(options)
    yield '<div class="scroll"><table><thead><tr>'
    yield "".join(f"<th>{escape(heading)}</th>" for heading in headings) + "</tr></thead><tbody>"
    for option, row in zip(options, rows, strict=True):
        rank, name, *rest = map(escape, row)
        if option.network:
            cells = [rank, f'<a href="#{option.slug}">{name}</a>', *rest]
            yield "<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>"
        else:
            reason = f'<td colspan="{len(headings) - 2}">{rest[0]}</td>'
            yield f"<tr><td></td><td>{name}</td>{reason}</tr>"
    yield "</tbody></table></div>"


def _bars(options: Sequence[Option]) -> Iterator[str]:
    names = tables.part_names(options)
    colours = {name: _COLOURS[index % len(_COLOURS)] for index, name in enumerate(names)}
    most = options[-1].total_cost or 1
    keys = (
        f'<span class="key"><i style="background:{colour}"></i>{escape(name)}</span>'
        for name, colour in colours.items()
    )
    yield f'<p>{"".join(keys)}</p><div class="bars">'
    for option in options:
        yield f'<span>{option.rank}. {escape(option.name)}</span><div class="bar">'
        for name in filter(option.parts.get, names):
            style = f"width:{100 * option.parts[name] / most:.3f}%;background:{colours[name]}"
            yield f'<span style="{style}" title="{escape(name)}: {option.parts[name]:,.0f}"></span>'
        yield "</div>"
    yield "</div>"


def _figure(option: Option) -> str:
    assert option.farm and option.network
    name, is_small = escape(option.name), len(option.farm.turbines) <= _MOST_FOR_SVG
    kind, media = ("svg", "svg+xml") if is_small else ("png", "png")
    try:
        # The caption has the name, in whatever script.
        figure = plot(
            option.farm.model_copy(update={"name": f"Rank {option.rank}"}), option.network
        )
        data = b64encode(render(figure, kind, dpi=110)).decode()
        image = f'<img alt="The network of {name}" src="data:image/{media};base64,{data}">'
    except InputError as error:
        image = f"<p>The network cannot be drawn: {escape(str(error))}</p>"
    return (
        f'<figure id="{option.slug}"><figcaption><b>{option.rank}. {name}</b>'
        f"<small>{option.slug}</small></figcaption>{image}</figure>"
    )
