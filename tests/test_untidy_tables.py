"""Tables with notes beside them, headings that say more than a name, and odd tables in memory."""

import contextlib
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
import xlwt

import rfa_plugin as rfa
from rfa_plugin.cli import main

u = pint.get_application_registry()
A = {"unit": "1/A"}
Q = np.arange(1, 21) / 100
Y = (900 / (1 + (40 * Q) ** 2) ** 2).round(4)
CURVE = {"q": Q, "intensity": Y, "uncertainty": Y / 50}
HEADINGS = ["q (1/A)", "I (1/cm)", "dI"]
ROWS = np.transpose([*CURVE.values()]).tolist()
FRAME = pd.DataFrame(ROWS, columns=HEADINGS)
SPHERES, SLD = rfa.Mixture(diameters="10 nm", packing_fraction=0.1), {"sld": "3e-6 1/A^2"}


def check(source, expected=CURVE, words="", **arguments):
    """It holds just what is expected, and warns only if there are words to look for."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = rfa.read_data(source, **arguments)
    said = " ".join(str(warning.message) for warning in caught)
    assert words in said if words else not said
    assert set(data.variables) == set(expected)
    for name, values in expected.items():
        np.testing.assert_allclose(data[name], values, 1e-5)
    return data


def workbook(path, formats=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
        for column, code in (formats or {}).items():
            for cell in sheet[column]:
                cell.number_format = code
    book.save(path)
    return path


@pytest.fixture
def save(tmp_path):
    def save(rows, form="tabs"):
        if form == "xlsx":
            return workbook(tmp_path / "a.xlsx", curve=rows)
        if form == "padded":
            rows = [[*row, *[""] * (max(map(len, rows)) - len(row))] for row in rows]
        mark = {"tabs": "\t", "spaces": " "}.get(form, ",")
        text = "".join(mark.join(map(str, row)) + "\n" for row in rows)
        (tmp_path / "a.txt").write_text(text, "utf-8")
        return tmp_path / "a.txt"

    return save


SIDES = [  # by the row, of which 0 has the headings
    {1: ["", "measured Monday"]},
    {1: ["", "conc", 5.5], 2: ["", "T", 25], 3: ["", "pH", 7.4]},
    {0: ["", "T", 25], 1: ["", "conc", 5.5]},
    {0: ["", "S", 3]},
    {0: ["note"], 1: ["beamstop"]},
    {0: ["note"]},
    {7: ["outlier?"]},
    {20: ["", "5 mg/mL"]},
    {0: ["sample"]} | {k: ["5 mg/mL"] for k in range(1, 21)},
]


@pytest.mark.parametrize("form", ["xlsx", "padded", "commas", "tabs"])
@pytest.mark.parametrize("side", SIDES)
def test_notes_beside_a_table_cost_neither_rows_nor_headings(save, side, form):
    rows = [row + side.get(k, []) for k, row in enumerate([["q (1/A)", "S(q)", "dq"], *ROWS])]
    check(save(rows, form), {"q": Q, "S": Y, "q_resolution": Y / 50})


@pytest.mark.parametrize("place", [0, 7, 19])
def test_notes_among_spaces_to_the_left_and_in_a_data_frame(save, place):
    notes = ["beamstop" * (k == place) for k in range(20)]
    check(FRAME.assign(note=notes))
    right = [[*row, note] for row, note in zip(ROWS, notes, strict=True)]
    check(
        save([["q", "S", "dS", "note"], *right], "spaces"),
        {"q": Q, "S": Y, "uncertainty": Y / 50},
        **A,
    )
    check(save([["", *HEADINGS], *([row[3], *row[:3]] for row in right)], "xlsx"))


def test_settings_and_sums_are_no_rows(save):
    check(save([[5.5, 0.3, 1.54, "c", "d", "wavelength"], *ROWS], "spaces"), **A)
    check(save([["", *HEADINGS], *(["", *row] for row in ROWS), ["mean", *np.mean(ROWS, 0)]]))
    unnamed = save([[*ROWS[0], "", "conc", 5.5], *ROWS[1:]], "xlsx")
    check(unnamed, words="to the right", **A)
    check(unnamed, columns=["q", "I", "dI"], **A)
    check(save([[20, "points"], *zip(Q, Y, strict=True)], "spaces"), {"q": Q, "intensity": Y}, **A)


@pytest.mark.parametrize(
    "rows",
    [
        [HEADINGS, [0.005, "8.2x", 0.3, "", "note"], *ROWS],
        [HEADINGS[:2], [0.005, "abc"], *zip(Q, Y, strict=True)],
    ],
)
def test_a_damaged_first_row_is_no_note(save, rows):
    with pytest.raises(rfa.InputError, match="Line 2"):
        rfa.read_data(save(rows, "commas"))


@pytest.mark.parametrize("gaps", [(1, 2), (1, 1), ((1, 3), (1, 3))])
def test_tabs_that_line_up_the_rows_but_not_the_headings(save, gaps):
    rows = [np.insert(np.array(row, str), gaps[k % 2], "") for k, row in enumerate(ROWS)]
    check(save([["q (1/A)", "S", "dq"], *rows]), {"q": Q, "S": Y, "q_resolution": Y / 50})


@pytest.mark.parametrize(
    ("values", "errors", "column"),
    [
        ("I(q) 10% glycerol", "dI(q) 10% glycerol", Y / 50),
        ("I_SDS_2%", "dI_SDS_2%", Y / 50),
        ("I(q) 5 wt %", "dI(q) 5 wt %", Y / 50),
        ("I(q) relaxin", "dI(q) relaxin", Y / 50),
        ("I(q) 10x PBS", "dI(q) 10x PBS", Y / 50),
        ("I(q) 10% glycerol", "dI(q) 10% glycerol (%)", 2 + 0 * Y),
        ("I", "dI (percent)", 2 + 0 * Y),
        ("I", "dI_rel", 0.02 + 0 * Y),
        ("I", "dI (2 sigma)", Y / 25),
        ("I(q) sample A", "dI", Y / 50),
        ("I_A", "dI_A", Y / 50),
    ],
)
def test_the_name_of_a_sample_is_no_unit(save, values, errors, column):
    data = check(save([["q (1/A)", values, errors], *zip(Q, Y, column, strict=True)]))
    assert data.intensity.units == "1"


def test_percent_in_a_line_of_units_and_columns_described_in_words(save):
    check(save([["q", "I", "dI"], ["1/A", "1/cm", "%"], *([q, y, 2] for q, y, _ in ROWS)]))
    words = "q (1/A)", "I", "error of the intensity", "resolution, FWHM"
    head = [[f"# Column {k}: {text}"] for k, text in enumerate(words, 1)]
    check(save(head + [[*row, 0.002] for row in ROWS]), CURVE | {"q_resolution": 0.002 / 2.35482})


@pytest.mark.parametrize(
    "heading",
    [
        *("S(q)-1", "S(q) − 1", "I(q) q^2", "I(q)·q²", "q I(q)", "1/I(q)", "lysozyme log I(q)"),
        *("ln g(r)", "I x 1000 (1/cm)", "10^3 I(q)", "I(q)/1000", "S(q) + 0.5"),
    ],
)
def test_a_transformed_curve_is_refused_unless_columns_overrules(save, heading):
    file = save([["q (1/A)", heading], *zip(Q, Y, strict=True)])
    with pytest.raises(rfa.InputError, match="convert it first"):
        rfa.read_data(file)
    check(file, {"q": Q, "intensity": Y}, columns=["q", "I"])


def test_a_mean_leaves_out_what_a_frame_lacks(save):
    def frames(second, headings=HEADINGS):
        return save([headings, *ROWS, ["next"], *second])

    mean = {"q": Q[1:], "intensity": Y[1:], "uncertainty": Y[1:] / 50 / np.sqrt(2)}
    check(frames([[0.01, -9999, 1], *ROWS[1:]]), mean, "missing value", index="mean")
    check(frames([[0.01, 0, 0], *ROWS[1:]]), mean, "dropped", index="mean")
    without = frames([[q, y, -1] for q, y, _ in ROWS])
    check(without, {"q": Q, "intensity": Y}, "mean has none", index="mean")
    with pytest.raises(rfa.InputError, match="differ in q_resolution"):
        rfa.read_data(frames(np.multiply(ROWS, [1, 1, 5]), ["q", "I", "dq"]), index="mean", **A)


def test_cells_that_are_formatted_as_percent(tmp_path):
    def book(heading, value, code):
        rows = [[], ["", *HEADINGS[:2], heading], *(["", q, y, value] for q, y, _ in ROWS)]
        return workbook(tmp_path / "a.xlsx", {"D": code}, curve=rows)

    for heading in "dI (%)", "dI", "dI/I":
        for code in "0%", "0.0%":
            check(book(heading, 0.02, code))
    check(book("dI (%)", 2, '0.0"%"'))
    old = xlwt.Workbook()
    sheet = old.add_sheet("curve")
    for k, row in enumerate([[*HEADINGS[:2], "dI (%)"], *([q, y, 0.02] for q, y, _ in ROWS)]):
        for column, cell in enumerate(row):
            sheet.write(k, column, cell)
    old.save(tmp_path / "a.xls")
    check(tmp_path / "a.xls", CURVE | {"uncertainty": Y / 5000})


def test_formulas_without_values_are_told(save):
    rows = [[q, y, f"=B{k}/50"] for k, (q, y, _) in enumerate(ROWS, 2)]
    check(save([HEADINGS, *rows], "xlsx"), {"q": Q, "intensity": Y}, "formulas")


def test_a_sheet_is_chosen_by_name_and_its_faults_are_its_own(tmp_path, capsys):
    log = [["c", "T"], [1.5, 20], [2.5, "1,234.5"], [5.5, 20], [6.5, 20, 3], [7.5, "2x"]]
    file = workbook(tmp_path / "a.xlsx", curve=[HEADINGS, *ROWS], log=log)
    check(file, index=0)
    check(file, index="curve")
    for index, words in ("log", "Sheet 'log': Line"), ("curv", "Did you mean 'curve'"):
        with pytest.raises(rfa.InputError, match=words):
            rfa.read_data(file, index=index)
    state = tmp_path / "a.toml"
    state.write_text('[mixture]\ndiameters = "10 nm"\npacking_fraction = 0.1\n')
    assert main(["compare", str(state), str(file), "--index", "0", "--buffer", str(file)])
    assert "in a file of its own" in " ".join(capsys.readouterr().err.split())


def test_a_mask_of_truth_values(save):
    kept, frame = {k: x[4:] for k, x in CURVE.items()}, FRAME.assign(mask=Q < 0.045)
    rows = [[*HEADINGS, "mask"], *frame.astype(object).to_numpy().tolist()]
    for table in frame, dict(frame), frame.to_dict("list"), save(rows, "xlsx"), save(rows):
        check(table, kept, "4 rows that the file masks")


def test_coordinates_are_refused_and_a_noisy_curve_is_not(save):
    rng = np.random.default_rng(0)
    x, y, z = box = rng.uniform(0, 10, (3, 200))
    for table in (
        (x, y),
        {"x": x, "y": y},
        {"x": x, "y": y, "z": z},
        {"id": np.arange(200), "x": np.sort(x), "y": y, "z": z},
        np.c_[np.arange(200), box.T],
    ):
        with pytest.raises(rfa.InputError, match="particle coordinates"):
            rfa.read_data(table, unit="nm")
    flat = np.c_[np.linspace(0.01, 0.3, 200), rng.normal([1, 0.05], [0.05, 0.002], (200, 2))]
    check(flat, dict(zip(CURVE, flat.T, strict=True)), **A)


def test_beam_profiles_without_a_unit_as_datasets_and_flat():
    along, weights = np.linspace(0, 3.6, 20), np.linspace(1, 0, 20)
    check(FRAME, CURVE | {"slit_length": 3.6}, "18 times", beam_profile=(along, weights))
    for beam in (along / u.nm, weights), rfa.read_data((along / u.nm, weights)):
        check(FRAME, CURVE | {"slit_length": 0.36}, beam_profile=beam)
    with pytest.raises(rfa.InputError, match="slit_length="):
        rfa.read_data(FRAME, beam_profile=(along, np.ones(20)))


def test_gromacs_in_lower_case_and_rkh_cut_short(save):
    head = [['@ xaxis label "q (1/nm)"'], ['@ yaxis label "Intensity"'], ["@type xydy"]]
    check(save(head + ROWS))
    head = [["LOQ"], ["title"], [30, 0, 0, 0, 1, 30, 0], [0, 0, 0, 0], ["3 (F12.5,2E16.6)"]]
    check(save(head + ROWS, "spaces"), words="announces 30 rows, but holds 20", **A)


def test_rows_that_are_padded_with_zeros(save):
    is_measured = Q > 0.035
    rows = np.c_[Q, Y * is_measured, Y / 50 * is_measured, Y]
    fit = save([[" lys.pdb  Dro:0.030  Ra:1.600  Chi^2: 1.100"], *rows], "spaces")
    check(fit, {name: x[3:] for name, x in CURVE.items()}, "3 rows", **A)
    check(rows[:, :3], dict(zip(CURVE, rows.T, strict=False)), "3 rows have I = dI = 0", **A)


def test_quantities_keep_their_meaning_in_any_unit():
    data = rfa.read_data({"r": Q * u.bohr, "A-A": Y / Y, "A-B": Y / Y}, unit="nm")
    np.testing.assert_allclose(data.r, Q * 0.0529177, 1e-6)
    assert data.pair.values.tolist() == ["A-A", "A-B"]
    check({"q": Q / u.angstrom, "I": 10 * Y / u.dm, "dI": 2 * u.percent}, intensity_unit="1/cm")
    for table, words in (
        ({"q (1/nm)": Q / u.angstrom, "I": Y}, "quantity in 1/angstrom"),
        ({"q": Q / u.angstrom, "I": Y * u.kg}, "is in kg"),
    ):
        with pytest.raises(rfa.InputError, match=words):
            rfa.read_data(table)


def test_indices_rows_and_absent_columns_in_memory():
    check(FRAME.set_index("q (1/A)", drop=False))
    for levels in ["s", "q (1/A)"], ["q (1/A)", "s"]:
        check(FRAME.assign(s="lysozyme").set_index(levels))
    check(ROWS, **A)
    for table in (Q, Y, None, 0.002 + 0 * Q), {"q": Q, "I": Y, "dq": 0.002}:
        check(table, {"q": Q, "intensity": Y, "q_resolution": 0.002}, **A)
    with pytest.raises(rfa.InputError, match="rows or columns"):
        rfa.read_data(ROWS[:3], **A)


def test_a_series_of_tuples_compares_and_prints_in_a_legacy_code_page():
    columns = Q / u.angstrom, Y / u.cm, Y / 50 / u.cm
    found = rfa.compare(SPHERES, {"α": columns, "b": columns}, **SLD)
    alone = rfa.compare(SPHERES, columns, **SLD).chi_squared.item()
    assert found.chi_squared == pytest.approx(2 * alone)
    with contextlib.redirect_stdout(io.TextIOWrapper(io.BytesIO(), encoding="cp1252")):
        print(found)
        assert "alpha" in str(found)


def test_a_table_that_needs_read_data_says_so():
    data = rfa.read_data(FRAME)
    for call in (
        lambda: rfa.compare(SPHERES, (Q, Y), unit="1/A", **SLD),
        lambda: rfa.compare(SPHERES, data, background=FRAME, **SLD),
        lambda: data.rfa.subtract(FRAME),
    ):
        with pytest.raises(rfa.InputError, match="read_data"):
            call()
