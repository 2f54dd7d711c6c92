"""Fit with each model in the SasView 6.2 application, and save a screenshot of each fit.

SasView needs a Python of its own, without rfa-plugin. With a scratch home, on Linux:

    HOME=SCRATCH rfa install-sasview
    HOME=SCRATCH xvfb-run -s "-screen 0 1500x950x24" PYTHON tests/benchmarks/sasview_app.py FOLDER
"""

import importlib.util
import os
import sys
import time
import traceback
from pathlib import Path

import sas.cli
import sasdata

DATA = Path(sasdata.__file__).parent / "example_data/1d_data"
LUDOX, SDS = DATA / "Ludox_silica.xml", DATA / "hSDS_D2O_2p0_percent.xml"
SILICA = {"sld": 3.47, "sld_solvent": -0.56}
LEVEL = {"scale": 0.7, "background": 1}
# The data and their highest q, the category, model and structure factor, and fixed and free values.
FITS = [
    (
        (LUDOX, 0.12),
        ("Sphere", "sphere", "rfa_squarewell"),
        SILICA | {"wellwidth": 1.1, "scale": 0.7},
        {"radius": 150, "volfraction": 0.4, "welldepth": -0.5, "background": 1},
    ),
    (
        (LUDOX, 0.12),
        ("Plugin Models", "rfa_binary", None),
        {"sld_lg": 3.47, "sld_sm": 3.47, "sld_solvent": -0.56},
        LEVEL | {"radius_lg": 175, "radius_sm": 140, "volfraction_lg": 0.2, "volfraction_sm": 0.2},
    ),
    (
        (LUDOX, 0.12),
        ("Plugin Models", "rfa_polydisperse", None),
        SILICA | {"welldepth": -1},
        LEVEL | {"radius": 150, "polydispersity": 0.12, "volfraction": 0.45, "shell_width": 60},
    ),
    (
        (LUDOX, 0.12),
        ("Plugin Models", "rfa_polydisperse_charged", None),
        SILICA,
        LEVEL | {"radius": 155, "polydispersity": 0.12, "volfraction": 0.45, "charge": 60},
    ),
    (
        (SDS, 0.4),
        ("Ellipsoid", "ellipsoid", "rfa_charged"),
        {"sld": 0.34, "sld_solvent": 6.36, "temperature": 298, "concentration_salt": 0.008},
        {"radius_polar": 14, "radius_equatorial": 22, "volfraction": 0.015, "charge": 20},
    ),
]


def fit(window, data, choice, fixed, free):
    """It yields the seconds to wait, as a user would."""
    manager = window.guiManager
    explorer = manager.filesWidget
    for row in range(explorer.model.rowCount()):
        explorer.model.item(row).setCheckState(QtCore.Qt.Unchecked)
    explorer.loadComplete(explorer.readData([str(data[0])]))
    yield 1
    explorer.sendData()
    yield 1
    page = manager.perspective().currentTab
    for box, text in zip(
        (page.cbCategory, page.cbModel, page.cbStructureFactor), choice, strict=True
    ):
        if text:
            assert box.findText(text) >= 0, f"{text} is not listed"
            box.setCurrentIndex(box.findText(text))
            yield 1
    page.options_widget.updateQRange(page.q_range_min, data[1], page.npts)
    for name, value in (fixed | free).items():
        page._model_model.item(page.getRowFromName(name), 1).setText(str(value))
        page.changeCheckboxStatus(page.getRowFromName(name), name in free)
    yield 2
    start = time.perf_counter()
    page.onFit()
    while page.fit_started:
        yield 0.2
    assert page.fitResults, "the fit failed"
    values = {name: round(page.logic.kernel_module.getParam(name), 3) for name in free}
    print(f"{choice[1:]}: {time.perf_counter() - start:.0f} s, χ² {page.chi2:.4g}, {values}")
    yield 4


def fit_all(window, folder):
    manager = window.guiManager
    manager.WhatsNew.close()
    window.resize(1500, 950)
    for case in FITS:
        yield from fit(window, *case)
        for dock in manager.logDockWidget, manager.dockedFilesWidget:
            dock.setVisible(False)
        yield 1
        fitting, *others = (each for each in window.workspace.subWindowList() if each.isVisible())
        curve, *rest = sorted(others, key=lambda each: "Graph" not in each.windowTitle())
        width, height = window.workspace.width() - 4, window.workspace.height() - 4
        fitting.setGeometry(0, 0, 720, height)
        manager.perspective().currentTab.lstParams.setColumnWidth(0, 230)
        curve.setGeometry(720, 0, width - 720, height)
        for each in rest:
            each.close()
        yield 2
        window.grab().save(str(folder / f"{case[1][2] or case[1][1]}.png"))
        curve.close()
    print(
        *(line for line in manager.listWidget.toPlainText().splitlines() if "WARNING" in line),
        sep="\n",
    )


def advance(steps):
    try:
        QtCore.QTimer.singleShot(int(1000 * next(steps)), lambda: advance(steps))
    except BaseException as end:
        failed = not isinstance(end, StopIteration)
        print(traceback.format_exc() * failed, end="", flush=True)
        os._exit(int(failed))


if __name__ == "__main__":
    assert not any(map(importlib.util.find_spec, ["rfa_plugin", "pint", "xarray"]))
    from PySide6 import QtCore
    from sas.qtgui.MainWindow import MainWindow
    from sas.qtgui.Utilities.NewVersion import NewVersionAvailable

    NewVersionAvailable.get_current_release_version = lambda: None  # so that it makes no request
    folder, build = Path(sys.argv.pop()), MainWindow.MainSasViewWindow.__init__

    def build_and_drive(window):
        build(window)
        sys.stdout = sys.__stdout__
        QtCore.QTimer.singleShot(2000, lambda: advance(fit_all(window, folder)))

    MainWindow.MainSasViewWindow.__init__ = build_and_drive
    sas.cli.main()
