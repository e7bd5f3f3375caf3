"""The same sheets, written as .xlsx, .xls and .ods by three other libraries."""

import io
from dataclasses import dataclass, field

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, table, text

from cabling import InputError
from tests.reading import NODES, assert_is_the_farm, kind

ROWS = [["Name", "Type", "X", "Y"], *([name, kind(name), *at] for name, at in NODES.items())]
BARE = [[row[0], *row[2:]] for row in ROWS]
HOLES = [["Name", "X", "Y"], ["P1", 399000, 5984000], ["P2", 403000, 5984000]]


@dataclass
class Page:
    rows: list
    hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()
    struck: tuple = ()  # (row, column), from 0
    merged: tuple = ()  # (first row, last row, column)
    formats: dict = field(default_factory=dict)  # by column

    def cells(self):
        return (
            (r, c, v) for r, row in enumerate(self.rows) for c, v in enumerate(row) if v is not None
        )


def xlsx(pages, file):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, page in pages.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if page.hidden else "visible"
        for r, c, value in page.cells():
            cell = sheet.cell(r + 1, c + 1, value)
            cell.font = openpyxl.styles.Font(strike=(r, c) in page.struck)
            cell.number_format = page.formats.get(c, "General")
            sheet.row_dimensions[r + 1].hidden = r in page.hidden_rows
            sheet.column_dimensions[cell.column_letter].hidden = c in page.hidden_columns
        for first, last, c in page.merged:
            sheet.merge_cells(
                start_row=first + 1, end_row=last + 1, start_column=c + 1, end_column=c + 1
            )
    book.save(file)


def xls(pages, file):
    book = xlwt.Workbook()
    for name, page in pages.items():
        sheet = book.add_sheet(name)
        sheet.visibility = int(page.hidden)
        for first, last, c in page.merged:
            sheet.merged_ranges.append((first, last, c, c))
        for r, c, value in page.cells():
            look = f"font: struck_out {'on' if (r, c) in page.struck else 'off'}"
            sheet.write(r, c, value, xlwt.easyxf(look, page.formats.get(c, "General")))
            sheet.row(r).hidden, sheet.col(c).hidden = (
                r in page.hidden_rows,
                c in page.hidden_columns,
            )
    book.save(file)


def ods(pages, file):
    book = opendocument.OpenDocumentSpreadsheet()
    struck, unseen = (
        style.Style(name="s", family="table-cell"),
        style.Style(name="u", family="table"),
    )
    struck.addElement(style.TextProperties(textlinethroughstyle="solid"))
    unseen.addElement(style.TableProperties(display="false"))
    for each in (struck, unseen):
        book.automaticstyles.addElement(each)
    for name, page in pages.items():
        sheet = table.Table(name=name, **({"stylename": "u"} if page.hidden else {}))
        for c in range(9):
            shown = "collapse" if c in page.hidden_columns else "visible"
            sheet.addElement(table.TableColumn(visibility=shown))
        for r, values in enumerate(page.rows):
            row = table.TableRow(visibility="filter" if r in page.hidden_rows else "visible")
            for c, value in enumerate(values):
                facts = {"stylename": "s"} if (r, c) in page.struck else {}
                for first, last, _ in (m for m in page.merged if (m[0], m[2]) == (r, c)):
                    facts |= {"numberrowsspanned": last - first + 1}
                if isinstance(value, int | float):
                    facts |= {"valuetype": "float", "value": value}
                cell = table.TableCell(
                    **facts, **({"valuetype": "string"} if isinstance(value, str) else {})
                )
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
                row.addElement(cell)
            row.addElement(table.TableCell(numbercolumnsrepeated=1000))
            sheet.addElement(row)
        book.spreadsheet.addElement(sheet)
    book.save(file)


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, read):
    def load(pages, **options):
        request.param(
            {k: p if isinstance(p, Page) else Page(p) for k, p in pages.items()},
            file := io.BytesIO(),
        )
        return read(file.getvalue(), "farm.book", **options)

    return load


def test_two_header_rows_and_notes_below_and_beside(book, read):
    head = [
        ["North Bank"],
        [],
        ["Name", "Type", "ETRS89 / UTM 32N"],
        [None, None, "Easting", "Northing"],
    ]
    body = [ROWS[1] + [None, "moved", 2024], *ROWS[2:], [], ["Notes:"], ["Hub height", None, 120]]
    farm = book({"Layout": [[None, *row] for row in head + body]})
    assert_is_the_farm(farm)
    assert farm.crs == "EPSG:25832"
    assert 'row 12 ("Notes:")' in read.said
    assert "beside the table: in row 5" in read.said


def test_hidden_and_struck_out_rows(book, read):
    rows = [[*row, "Remark"] for row in ROWS]
    farm = book({"Layout": Page(rows, hidden_rows=(2,), struck=((3, 0), (4, 4)))})
    assert_is_the_farm(farm, without=["A02", "A03"])
    assert "as hidden: row 3 (A02)" in read.said
    assert "as struck out: row 4 (A03)" in read.said


def test_a_visible_column_wins_over_a_hidden_one(book):
    rows = [["X", "Y", *ROWS[0]]] + [[row[2] + 70, row[3], *row] for row in ROWS[1:]]
    assert_is_the_farm(book({"Layout": Page(rows, hidden_columns=(0, 1))}))


@pytest.mark.parametrize("other", ["Boreholes", "Sheet2", "Neighbouring turbines"])
def test_another_sheet_with_coordinates_is_left_out(book, read, other):
    assert_is_the_farm(book({other: HOLES, "Sheet1": BARE}))
    assert f'sheet "{other}": row 1: this list of positions is left out' in read.said


def test_the_user_chooses_among_sheets_that_could_each_be_the_farm(book, read):
    with pytest.raises(InputError, match=r"look like two layouts.*--sheet"):
        book({"Rev A": ROWS, "Rev B": ROWS[:-2]})
    assert_is_the_farm(book({"Rev A": ROWS[:3], "Rev B": ROWS}, sheet="rev b"))
    parts = {
        "North": BARE[:4],
        "South": [BARE[0], *BARE[4:6]],
        "Substations": BARE[::6],
        "Extra": HOLES,
    }
    with pytest.raises(InputError, match='"North", "South", "Extra" all have positions'):
        book(parts)
    assert_is_the_farm(book(parts, sheet="North,South"))
    assert_is_the_farm(book({name: parts[name] for name in ("North", "South", "Substations")}))
    assert_is_the_farm(book({"Turbines (old)": ROWS[:3], "Rev B": BARE}))
    assert_is_the_farm(book({"Layout": ROWS, "Layout old": Page(ROWS, hidden=True)}))
    assert 'are hidden: "Layout old"' in read.said


def test_an_id_beats_the_sheets_name_and_stays_as_it_is_shown(book):
    rows = [BARE[0], *([i + 0.1, *row[1:]] for i, row in enumerate(BARE[1:6], 1)), BARE[6]]
    farm = book({"WTG coordinates": rows, "Prices": [["Capacity", "Cost"], [3, 1.25]]}, cables=None)
    assert [node.id for node in farm.nodes] == ["1.1", "2.1", "3.1", "4.1", "5.1", "OSS"]
    assert (len(farm.substations), farm.cables[0].cost) == (1, 1.25)


def test_no_headings_at_all(book):
    assert_is_the_farm(book({"Sheet1": ROWS[1:]}))


@pytest.mark.parametrize("writer", [xlsx, xls])
def test_what_a_number_format_shows(read, writer):
    rows = [BARE[0], [1.1, *BARE[1][1:]], [1.2, *BARE[2][1:]], BARE[6]]
    cables = Page([["Capacity", "Cost"], [45, 440000]], formats={0: '0 "MVA"', 1: '#,##0 "€/km"'})
    writer({"Layout": Page(rows, formats={0: "0.00"}), "Cables": cables}, file := io.BytesIO())
    farm = read(file.getvalue(), cables=None, turbine_mw=8)
    assert (farm.turbines[0].id, farm.cables[0].rating_mw, farm.cables[0].cost) == ("1.10", 45, 440)


def test_a_sheet_that_spans_too_many_cells_is_refused(read, monkeypatch):
    monkeypatch.setattr("instances.reading.tables.workbooks._MOST_ODS_CELLS", 20)
    ods({"Layout": Page(ROWS)}, file := io.BytesIO())
    with pytest.raises(InputError, match="spans over 20 cells"):
        read(file.getvalue())


def test_a_merged_cell_counts_in_each_of_its_rows(book):
    head = [["Name", "Type", "Position"], [None, None, "X", "Y"]]
    rows = [*head, *ROWS[1:], ["Z2", None, 401850, 5985000]]
    farm = book({"Layout": Page(rows, merged=((0, 1, 0), (0, 1, 1), (7, 8, 1)))})
    assert [site.id for site in farm.substations] == ["OSS", "Z2"]
