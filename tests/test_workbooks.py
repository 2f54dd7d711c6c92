"""The formats and the limits of .xlsx, .xls and .ods workbooks."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xlwt

import rfa_plugin as rfa

Q, Y = np.arange(1, 11) / 10, 10 - np.arange(10) / 2
ROWS = [[q, y, "2%"] for q, y in zip(Q.tolist(), Y.tolist(), strict=True)]


def cells(rows):
    """The row, the column, the value and the format of each cell. "2%" is 0.02 shown as percent."""
    for i, row in enumerate(rows):
        for j, x in enumerate(row):
            if re.fullmatch(r"\d+%", str(x)):
                yield i, j, float(x[:-1]) / 100, "0.0%"
            elif x != "":
                yield i, j, x, "General"


def xlsx(path, rows):
    book = openpyxl.Workbook()
    for i, j, value, code in cells(rows):
        book.active.cell(i + 2, j + 2, value).number_format = code
    book.save(path)


def respelt_xlsx(path, rows):
    """With a prefix on each element, and the attributes of a cell in another order."""
    xlsx(plain := path.with_name("plain.xlsx"), rows)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            if "worksheets/" in name:
                text = re.sub(r'<c (r="\w+") (s="\d+")', r"<c \2 \1", text)
                text = re.sub("<(/?)(?=[a-z])", r"<\1x:", text).replace("xmlns=", "xmlns:x=")
            new.writestr(name, text)


def xls(path, rows):
    sheet = (book := xlwt.Workbook()).add_sheet("a")
    for i, j, value, code in cells(rows):
        sheet.write(i, j, value, xlwt.easyxf(num_format_str=code))
    book.save(path)


def ods(path, rows, more=""):
    grid = [["<table:table-cell/>"] * len(row) for row in rows]
    for i, j, value, code in cells(rows):
        kind = "string" if isinstance(value, str) else "percentage" if "%" in code else "float"
        number = f' office:value="{value}"' * (kind != "string")
        grid[i][j] = (
            f'<table:table-cell office:value-type="{kind}"{number}><text:p>{rows[i][j]}</text:p>'
            "</table:table-cell>"
        )
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in grid) + more
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{x}="{urn}:{x}:1.0"' for x in ("office", "table", "text"))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )


@pytest.fixture(params=[xlsx, respelt_xlsx, xls, ods])
def read(request, tmp_path):
    def read(rows, **options):
        request.param(path := tmp_path / f"a.{request.param.__name__.split('_')[-1]}", rows)
        return rfa.read_data(path, **options)

    return read


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("headings", "columns"),
    [
        ([["q", "I", "dI"]], None),
        ([["q", "I", "dI (%)"]], None),
        ([["q", "I", "dI/I"]], None),
        ([["run 4"], ["q", "I", "error"], ["1/nm", "1/cm", ""]], None),
        ([["q", "I", "dI"], ["1/nm", "1/cm", "%"]], None),
        ([["a", "b", "c"]], ["q", "I", "dI"]),
        ([["a", "b", "c"]], ["q", "I", "dI (%)"]),
        ([["q", "I", "dI (%)"]], ["q", "I", "dI"]),
        ([], ["q", "I", "dI/I"]),
    ],
)
def test_an_error_that_shows_two_percent_is_two_percent(read, headings, columns):
    found = read(headings + ROWS, unit="1/nm", columns=columns)
    np.testing.assert_allclose([found.intensity, found.uncertainty], [Y, 0.02 * Y])


@pytest.mark.parametrize("state", ["phi", "phi (%)"])
def test_percent_in_a_table_of_states(read, state):
    found = read([[state, "B22 (nm^3)", "dB22"], ["5%", 5, "10%"], ["10%", 3, "20%"]])
    np.testing.assert_allclose(found.uncertainty, [0.5, 0.6])
    in_percent = found.packing_fraction.units == "%"
    np.testing.assert_allclose(found.packing_fraction, [5, 10] if in_percent else [0.05, 0.1])


def test_percent_that_is_ambiguous_gets_a_message(read):
    with pytest.raises(rfa.InputError, match=r"Only some cells under 'dI'.* 0\.3 is not"):
        read([["q (1/nm)", "I", "dI"], *ROWS, [1.1, 4, 0.3]])
    with pytest.warns(UserWarning) as seen:
        read(ROWS, unit="1/nm")
    assert any("formatted as percent" in str(x.message) for x in seen)


@pytest.mark.parametrize("mark", [",", ";", "\t"])
@pytest.mark.parametrize("units", [["1/nm", "1/cm", ""], ["1/nm", "", ""], ["1/nm", "a.u.", ""]])
def test_a_row_of_units_may_have_empty_cells(tmp_path, mark, units):
    rows = [["q", "I", "dI"], units, *np.c_[Q, Y, Y / 50].astype(str)]
    (path := tmp_path / "a.csv").write_text("\n".join(map(mark.join, rows)))
    found = rfa.read_data(path)
    assert found.q.units == "1/nm" and found.intensity.units == (
        "1/cm" if "cm" in units[1] else "1"
    )
    np.testing.assert_allclose(found.uncertainty, Y / 50)


@pytest.mark.parametrize(
    "head",
    ["q (1/nm),I (1/cm),dI\n,,%", "q (1/nm),I,dI\n,1/cm,%", '"q","I","dI (%)"\n"1/nm","1/cm",""'],
)
def test_any_cell_of_a_row_of_units_may_be_the_empty_one(tmp_path, head):
    path = tmp_path / "a.csv"
    np.savetxt(path, np.c_[Q, Y, 2 + 0 * Y], "%g", ",", header=head, comments="")
    found = rfa.read_data(path)
    assert (found.q.units, found.intensity.units) == ("1/nm", "1/cm")
    np.testing.assert_allclose(found.uncertainty, Y / 50)


@pytest.mark.filterwarnings("error")
def test_a_note_far_below_a_table_is_no_harm(read):
    assert read([["q (1/nm)", "I", "dI"], *ROWS, *[[""]] * 20_000, ["note"]]).q.size == 10


def test_a_table_of_states_may_lack_the_unit_of_its_errors(read):
    found = read([["salt", "B22", "error"], ["mM", "nm^3", ""], [10, 5, 0.5], [50, 3, 0.4]])
    assert found.uncertainty.values.tolist() == [0.5, 0.4] and found.uncertainty.units == "nm**3"


def test_headings_in_quotes_after_the_label_of_their_row(tmp_path):
    head = "'Name'\t'a.dat'\t'a.dat'\n'Type; q:'\t'I(q)'\t'I(q) sd'"
    np.savetxt(
        path := tmp_path / "a.dat", np.c_[Q, Y, Y / 50], "%g", "\t", header=head, comments=""
    )
    found = rfa.read_data(path, unit="1/A")
    np.testing.assert_allclose([found.q, found.intensity, found.uncertainty], [Q, Y, Y / 50])


def test_far_off_cells_are_refused_before_they_are_loaded(tmp_path):
    far = (
        '<table:table-row table:number-rows-repeated="90000"><table:table-cell/></table:table-row>'
        "<table:table-row><table:table-cell "
        'table:number-columns-repeated="900"/>{}</table:table-row>'
    )
    table = [["q (1/nm)", "I", "dI"], *ROWS]
    ods(tmp_path / "blank.ods", table, far.format(""))
    assert rfa.read_data(tmp_path / "blank.ods").q.size == 10
    note = '<table:table-cell office:value-type="float" office:value="1"/>'
    ods(tmp_path / "a.ods", table, far.format(note))
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    for name in "abc":  # Each sheet alone is within the limit.
        new.create_sheet(name).cell(300, 16_000, "note")
        old.add_sheet(name).write(15_000, 250, "note")
    new.save(tmp_path / "a.xlsx"), old.save(tmp_path / "a.xls")
    for name in "a.ods", "a.xlsx", "a.xls":
        with pytest.raises(rfa.InputError, match="limit of 5,000,000 cells"):
            rfa.read_data(tmp_path / name)
