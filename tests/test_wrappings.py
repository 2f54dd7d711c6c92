"""One table, in random headers, footers and dialects: the same numbers, or a named cause."""

import warnings

import numpy as np
import pytest

import rfa_plugin as rfa

HEADERS = [
    "Sample: silica 25 C, run 3",
    "Detector Distance [m]: 3.0",
    "Wavelength (A) = 6.0",
    "2026-03-04 12:30:01",
    "r (mm): 4",
    "q min (1/nm) = 0.1",
    "Transmission 0.93",
    "I measured this twice",
    "120 0 0 0 1 120 0",
    '{"exposure": [0.1, 0.2], "frames": 20}',
    "Temperature\t298.1\tK",
    "0.5 mg/ml BSA in 10 mM buffer",
    "",
]
FOOTERS = [
    "END",
    "Diode 1: 2.5E-08",
    "Exposure time [s]: 0.1",
    "2026-03-04 12:30:01 done",
    "Rg 12.3 0.4",
    '{\n  "frames": [\n    1.0,\n    2.5\n  ],\n  "q (1/nm)": 3\n}',
    '<?xml version="1.0"?>\n<value key="a">1 2 3</value>',
    "frames used\n1 1\n2 1\n3 0\n4 1\n5 1",
    "parent: a.dat b.dat",
    "17",
    "",
]
NAMES = [
    ["q", "I", "dI", "dq"],
    ["Q (1/A)", "I(Q) (1/cm)", "Error", "sigmaQ"],
    ["q_A^-1", "Intensity", "sigma", "Qdev"],
    ["<X>", "<Y>", "<dY>", "<dX>"],
    None,
]
DIALECTS = [
    (" ", "."),
    ("   ", "."),
    ("\t", "."),
    (",", "."),
    (", ", "."),
    (";", "."),
    (";", ","),
    ("\t", ","),
]


def wrapped(seed, rows):
    rng = np.random.default_rng(seed)

    def pick(choices):
        return choices[rng.integers(len(choices))]

    q = np.geomspace(0.004, 0.3, rows)
    intensity = 80 / (1 + (30 * q) ** 4) + 0.05 * rng.standard_normal(rows)
    table = np.c_[q, intensity, 0.05 + 0.01 * abs(intensity), 0.001 + 0.05 * q][
        :, : rng.integers(2, 5)
    ]
    form, (delimiter, decimal) = pick(["{:.6f}", "{:.5e}", "{:.5E}", "{:+.7g}"]), pick(DIALECTS)
    cells = [[form.format(value) for value in row] for row in table]
    quote = '"' if rng.random() < 0.15 else ""
    end = delimiter * (rng.random() < 0.2)
    body = [
        delimiter.join(quote + c.replace(".", decimal) + quote for c in row) + end for row in cells
    ]
    body = body[:: pick([1, 1, -1])]
    for _ in range(rng.integers(3)):
        body.insert(rng.integers(1, rows), pick(["", "# paused"]))
    mark, names = pick(["", "# ", "%"]), pick(NAMES)
    header = [mark + pick(HEADERS) for _ in range(rng.integers(5))]
    header += [mark + delimiter.join(names[: table.shape[1]])] if names else []
    lines = [*header, *body, *(pick(FOOTERS) for _ in range(rng.integers(3)))]
    text = "\n".join(lines).replace("\n", pick(["\n", "\r\n", "\r"]))
    return text.encode(pick(["utf-8", "utf-8-sig", "utf-16", "cp1252"])), np.array(cells, float)


@pytest.mark.parametrize(
    ("rows", "seeds"), [(5, range(150)), (40, range(150, 300)), (2500, range(300, 316))]
)
def test_a_wrapped_table_gives_its_numbers(rows, seeds, tmp_path):
    refused = []
    for seed in seeds:
        content, expected = wrapped(seed, rows)
        (tmp_path / "a.dat").write_bytes(content)
        try:
            with warnings.catch_warnings(action="error"):
                data = rfa.read_data(tmp_path / "a.dat", unit="1/A")
        except rfa.InputError as error:
            refused.append((seed, str(error)))
            continue
        found = np.transpose([data.q, *data.data_vars.values()])
        np.testing.assert_array_equal(found, expected, f"seed {seed}")
    assert all("Line " in message or "index=" in message for _, message in refused), refused
    assert len(refused) <= 0.02 * len(seeds), refused


@pytest.mark.parametrize("seed", range(40))
def test_a_slip_in_any_row_is_never_silent(seed, tmp_path):
    rng = np.random.default_rng(seed)
    rows = [
        [f"{0.01 * k:.2f}", f"{900 / k:.3f}", "0.02"] for k in range(1, 2400 if seed < 8 else 12)
    ]
    row, column = rng.choice([0, len(rows) - 1, rng.integers(len(rows))]), rng.integers(3)
    cell = rows[row][column]
    rows[row][column] = str(
        rng.choice([cell + "x", cell.replace(".", ".."), cell + " 7", cell + ".5"])
    )
    (tmp_path / "a.dat").write_text("q I dI\n" + "\n".join(map(" ".join, rows)))
    with pytest.raises(rfa.InputError, match=f"Line {row + 2}"):
        rfa.read_data(tmp_path / "a.dat", unit="1/A")


@pytest.mark.parametrize("seed", range(8))
def test_a_large_file_gives_the_same_by_the_quick_way(seed, tmp_path):
    content, expected = wrapped(1000 + seed, 30_000)
    (tmp_path / "a.dat").write_bytes(content)
    data = rfa.read_data(tmp_path / "a.dat", unit="1/A")
    found = np.transpose([data.q, *data.data_vars.values()])
    np.testing.assert_allclose(np.sort(found, axis=0), np.sort(expected, axis=0), 1e-15)


@pytest.mark.parametrize(
    ("slip", "words"),
    [("1 2", "Line 20001 has 2"), ("1 2x 3", "Line 20001,"), ("1 2 3 4", "Line 20001 has 4")],
)
def test_a_slip_deep_in_a_large_file_is_found(slip, words, tmp_path):
    lines = [f"{k / 1e4:.5f} 12.345 0.123" for k in range(1, 40_000)]
    lines[20_000] = slip.replace("1", "2.0001", 1)
    (tmp_path / "a.dat").write_text("\n".join(lines))
    with pytest.raises(rfa.InputError, match=words):
        rfa.read_data(tmp_path / "a.dat", unit="1/A")
