"""Data and state files, as instruments and people write them."""

from pathlib import Path

import numpy as np
import pytest
import sasdata
import xarray as xr
from helpers import DATA, assert_same, run_python
from sasdata.dataloader.loader import Loader

import rfa_plugin as rfa
from rfa_plugin.results.seal import unsealed

CLEAN = (
    "q (1/Å),I (1/cm),dI,dq\n0.01,12.5,0.25,0.001\n0.02,8.25,0.125,0.002\n0.035,1500.5,0.5,0.003\n"
)
HEADER, *ROWS = CLEAN.splitlines()
EXAMPLES = Path(sasdata.__file__).parent / "example_data" / "1d_data"


@pytest.fixture
def read(tmp_path):
    def read(content, name="data.txt", **arguments):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return rfa.read_data(tmp_path / name, **arguments)

    return read


def test_the_accessor_is_there_on_data(tmp_path):
    (tmp_path / "a.csv").write_text(CLEAN, "utf-8")
    code = "import rfa_plugin as rfa; print(rfa.read_data('a.csv').rfa.sel(q='0.2 1/nm').q.item())"
    assert run_python(code, cwd=tmp_path) == "0.02\n"


def test_a_clean_file(read):
    data = read(CLEAN)
    assert {name: (v.values.tolist(), v.attrs["units"]) for name, v in data.variables.items()} == {
        "q": ([0.01, 0.02, 0.035], "1/angstrom"),
        "intensity": ([12.5, 8.25, 1500.5], "1/cm"),
        "uncertainty": ([0.25, 0.125, 0.5], "1/cm"),
        "q_resolution": ([0.001, 0.002, 0.003], "1/angstrom"),
    }


@pytest.mark.parametrize(
    "content",
    [
        *map(CLEAN.encode, ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850")),
        CLEAN.upper(),
        "\n".join([f"sample,{HEADER}", *(f'"silica, old",{row}' for row in ROWS)]),
        *(CLEAN.replace("1/Å", unit) for unit in ("A^-1", "Å⁻¹", "1/A", "Ang-1", r"$\AA^{-1}$")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "   ", ", ")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n", "\n,,,\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace("12.5", "1.25D+01").replace("0.002", "2.0d-3"),
        "Sample 12, at 25 C\n\n" + CLEAN + "End of file\n",
        "# " + CLEAN,
        "\n".join([HEADER, *reversed(ROWS)]),
        "\n".join(",".join(f'"{cell}"' for cell in line.split(",")) for line in CLEAN.splitlines()),
        "\n".join(",".join(reversed(line.split(","))) for line in CLEAN.splitlines()),
        "\n".join(["q,I,dI,dq", "1/A,1/cm,1/cm,1/A", *ROWS]),
    ],
)  # fmt: skip
def test_a_file_as_people_save_it(read, content):
    xr.testing.assert_identical(read(content), read(CLEAN))


def test_a_column_of_unknown_meaning_is_named(read):
    with pytest.warns(UserWarning, match="'monitor'.*ignored"):
        data = read(CLEAN.replace("dI", "monitor"))
    xr.testing.assert_identical(unsealed(data), unsealed(read(CLEAN).drop_vars("uncertainty")))


def test_a_resolution_in_another_unit_and_as_a_full_width(read):
    data = read(CLEAN.replace("dq", "q_fwhm (1/nm)"))
    np.testing.assert_allclose(data.q_resolution * 23.548, read(CLEAN).q_resolution, 1e-4)


def test_rows_with_nan_are_dropped_and_counted(read):
    with pytest.warns(UserWarning, match="2 rows"):
        data = read(CLEAN + "0.04,NaN,1,0.001\n0.05,,1,0.001\n")
    xr.testing.assert_equal(data, read(CLEAN))
    assert data.dropped_rows == 2


@pytest.mark.parametrize(
    ("content", "arguments", "words"),
    [
        ("\n".join(ROWS), {}, 'no unit.*Pass unit="1/A"'),
        (CLEAN, {"unit": "1/nm"}, "states 1/angstrom, but unit is 1/nm"),
        ("\n".join(ROWS), {"unit": "kg"}, "inverse length"),
        (CLEAN.replace("0.01,", "about 0.01,"), {}, "Line 2"),
        (CLEAN.replace("8.25", "8.2x"), {}, "Line 3"),
        (CLEAN.replace("1500.5", '"1,500.5"'), {}, "Line 4"),
        (CLEAN.replace("0.003", "0.003,7"), {}, "Line 4 has 5 values"),
        (CLEAN + "second run\n" + "\n".join(ROWS), {}, "two tables"),
        (CLEAN.replace("I (1/cm)", "monitor"), {}, "'monitor'.*columns="),
        ("", {}, "no table"),
        (b"PK\x03\x04" + bytes(range(256)), {}, "not a text file"),
    ],
)
def test_an_ambiguous_file_is_refused_with_the_cause(read, content, arguments, words):
    with pytest.raises(rfa.InputError, match=rf"data\.txt.*{words}"):
        read(content, **arguments)


def test_a_huge_file_is_refused(tmp_path):
    with open(tmp_path / "huge.txt", "wb") as file:
        file.truncate(10**8)
    with pytest.raises(rfa.InputError, match="limit of 50 MB"):
        rfa.read_data(tmp_path / "huge.txt")


def test_gromacs(read):
    head = '# gmx rdf\n@ title "Radial distribution"\n@ xaxis label "r (nm)"\n'
    head += '@ yaxis label "g(r)"\n@TYPE xy\n'
    data = read(
        head + '@ s0 legend "A"\n@ s1 legend "B"\n0.000 0 0\n0.002 1 2\n0.004 3 4\n', "rdf.xvg"
    )
    assert (data.r.units, data.g.sel(pair="B").values.tolist()) == ("nm", [0, 2, 4])
    np.testing.assert_allclose(data.bin_start, [0, 0.001, 0.003])


def test_lammps(read):
    text = "# Time-averaged data for fix 1\n# TimeStep Number-of-rows\n# Row c_1[1] c_1[2] c_1[3]\n"
    text += "100 3\n1 0.5 0 0\n2 1.5 2 3\n3 2.5 1 9\n200 3\n1 0.5 0 0\n2 1.5 4 3\n3 2.5 1 9\n"
    with pytest.warns(UserWarning, match="mean of 2 time steps"):
        assert read(text, unit="A").g.values.tolist() == [0, 3, 1]
    assert read(text, unit="reduced", index=-1).g.values.tolist() == [0, 4, 1]
    with pytest.raises(rfa.InputError, match="no unit"):
        read(text, index=0)


def test_pair_columns_under_uncommented_lines(read):
    head = "# Hard core distances: {{1, 1.5}\n      {1.5, 2}}\n\n r g(r) g11 g12 g22\n"
    data = read(head + "1.01\t1\t2\t0\t0\n1.03\t5\t6\t7\t8\n1.05\t1\t1\t1\t1\n")
    assert (data.r.units, data.pair.values.tolist()) == ("1", ["total", "1-1", "1-2", "2-2"])
    assert data.g.isel(r=1).values.tolist() == [5, 6, 7, 8]


@pytest.mark.parametrize("path", sorted(EXAMPLES.iterdir()), ids=lambda path: path.name)
@pytest.mark.slow
def test_every_example_of_sasdata(path):
    refused = {"CoreXY_ShellZ.txt": "7 columns"}
    arguments = {} if path.suffix in (".xml", ".h5", ".hdf", ".pdh") else {"unit": "1/A"}
    if path.name == "APS_DND-CAT.TXT":  # sasdata takes its fourth column for a resolution
        refused[path.name] = "fourth column"
    if path.name in refused:
        with pytest.raises(rfa.InputError, match=refused[path.name]):
            rfa.read_data(path, **arguments)
        if path.name != "APS_DND-CAT.TXT":
            return
        arguments["columns"] = ["q", "I", "dI", "skip"]
    theirs = Loader().load(str(path))[-1]
    ours = rfa.read_data(path, index=-1, **arguments)
    assert ours.q.units == ("1/nm" if path.suffix == ".pdh" else "1/angstrom")
    ours, order = (
        ours.isel(q=ours.q > 0),
        np.argsort(theirs.x, kind="stable")[np.sum(theirs.x < 0) :],
    )
    columns = {"q": theirs.x, "intensity": theirs.y, "uncertainty": theirs.dy}
    if path.name == "beam profile.DAT":  # sasdata keeps the marker -1
        columns["uncertainty"] = np.where(theirs.dy < 0, np.nan, theirs.dy)
    columns |= (
        {} if "columns" in arguments else {"q_resolution": theirs.dx, "slit_length": theirs.dxl}
    )
    for name, values in columns.items():
        if np.any(values):
            np.testing.assert_allclose(ours[name], values[order], 1e-6, err_msg=name)


def test_cansas_in_another_unit_and_in_none(read):
    text = (EXAMPLES / "Ludox_silica.xml").read_text()
    original = read(text, "a.xml")
    other = read(text.replace('unit="1/A"', 'unit="1/nm"'), "a.xml")
    assert other.q.units == "1/nm"
    for name in "q", "q_resolution", "intensity":
        np.testing.assert_allclose(other[name], original[name])
    with pytest.raises(rfa.InputError):
        read(text.replace(' unit="1/A"', ""), "a.xml")


AUTHORS = """# the ternary
RHO = 0.2
diameters = 1, 1.5, 2
Mole_Fractions = 0.7 0.2 0.1  # of three
delta = 0.1
beta = 0.5
epsilon =
-2 -1.8 -1.6
-1.8, -1.4, -1.2
-1.6 -1.2 -1d0
END
pairs = 1-1 1:2
inversion = euler
rmax = 3
"""


def test_the_input_file_of_the_authors(tmp_path):
    (tmp_path / "input.dat").write_text(AUTHORS)
    ds = xr.open_dataset(tmp_path / "input.dat", engine="rfa")
    r, q = np.arange(31) / 10, 0.01 + np.arange(500) / 10
    assert_same(ds, rfa.structure(rfa.example("fig-s20"), "rfa", r=r, q=q), 1e-9)


STATE = (DATA / "state-1.toml").read_text()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_state_file_from_windows(encoding, tmp_path):
    text = STATE.replace("\n", "\r\n").replace('"1 nm"', '"10 Å"')
    (tmp_path / "a.toml").write_bytes(text.encode(encoding))
    ds = xr.open_dataset(tmp_path / "a.toml", engine="rfa")
    assert_same(ds, xr.load_dataset(DATA / "dataset-1.nc"), 1e-6)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (STATE.replace("diameters", "diamters"), "Did you mean 'diameters'"),
        (STATE.replace("[grid]", "[grids]"), "Did you mean 'grid'"),
        (STATE.replace("points", "point"), "Did you mean 'points'"),
        (STATE.replace("shell_correction", "shell_corection"), "Did you mean 'shell_correction'"),
        (STATE.replace('"1 nm"', "1 nm"), "in quotes"),
        (STATE.replace('"1 nm"', "“1 nm”"), "curly"),
        (STATE.replace("0.25", "true"), r"mixture\.packing_fraction"),
        (STATE.replace("points = 21", "points = 10000000000"), r"r\.points"),
        (STATE.replace("schema_version = 1", "schema_version = 2"), "Upgrade"),
        ('{"mixture": {"diameters": 1, "diameters": 2}}', "twice"),
        (AUTHORS.replace("END", ""), "`end`"),
        (AUTHORS.replace("0.2\n", "0,2\n"), "decimal point"),
        (AUTHORS.replace("rmax", "rmx"), "Did you mean 'rmax'"),
        (AUTHORS.replace("delta = 0.1", ""), "delta is missing"),
    ],
)
def test_a_bad_state_file(text, words, tmp_path):
    (tmp_path / "state").write_text(text, encoding="utf-8")
    with pytest.raises(rfa.InputError, match=words):
        xr.open_dataset(tmp_path / "state", engine="rfa")
