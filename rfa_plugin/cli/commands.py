"""What each subcommand of `rfa` does.

Importing takes far longer than most calculations, so each subcommand imports what it alone needs.
"""

from argparse import Namespace
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from ..errors import InputError, warn
from ..files import writable, writable_folder, write_text
from ..hosts import xarray as _registers_accessor  # noqa: F401
from ..io import export
from ..io.state import State, as_toml, read_state, write_state
from ..results import discovery
from ..state import checks
from . import summaries


def structure(arguments: Namespace) -> None:
    state, outputs = _prepared(arguments)
    mixture = state.mixture_of(arguments.curve)
    result = state.run(mixture)
    print("\n".join(summaries.of_structure(state, mixture, result)))
    outputs.write(result)


def providers(arguments: Namespace) -> None:
    found = discovery.providers()
    for name, provider in found.items():
        print(f"{name:{max(map(len, found))}}  {provider.description}")


def inspect(arguments: Namespace) -> None:
    from ..analysis import plots
    from ..io.data import READING
    from ..io.inspection import inspect

    picture = arguments.plot and writable(arguments.plot, export.PICTURES)
    lines, datasets = inspect(arguments.data, **{k: getattr(arguments, k) for k in READING})
    print("\n".join(lines))
    if picture:
        if not datasets:
            raise InputError(f"{arguments.data} could not be read, so there is nothing to plot.")
        _plot(picture, plots.draw_data, datasets)


def compare(arguments: Namespace) -> None:
    from ..fitting.comparison import compare
    from .curves import ties_of_rows

    state, outputs = _prepared(arguments)
    given = _with_data(state, arguments)
    result = compare(**given, **ties_of_rows(state, given))
    for name, ds in result.items() if isinstance(result, dict) else [("", result)]:
        print(f"curve                  {name}\n" * bool(name), end="")
        print(f"provider               {ds.attrs['provider']}")
        print(f"points                 {ds['residual'].count().item()}")
        unweighted = " (no uncertainties)" * ("uncertainty" not in ds)
        print(f"χ²                     {ds['chi_squared'].item():.6g}{unweighted}")
        print(f"χ² per point           {ds['reduced_chi_squared'].item():.6g}")
        print(f"rms relative residual  {ds['rms_relative_residual'].item():.2%}")
    outputs.write(result)


def fit(arguments: Namespace) -> None:
    from concurrent.futures import ProcessPoolExecutor

    from ..fitting.fit import fit
    from ..inversion.invert import invert
    from .curves import fitted_document

    state, outputs = _prepared(arguments)
    given = _with_data(state, arguments)
    search: Any = fit
    if "invert" in state.document:
        search, given = invert, given | state.document["invert"]
    elif "fit" not in state.document:
        raise InputError(
            f"{arguments.state} needs a table [fit.vary], with lines such as packing_fraction = "
            "[0.1, 0.4]."
        )
    count = checks.whole("--workers", arguments.workers, 1, 1024)
    with ProcessPoolExecutor(count) if count > 1 else nullcontext() as executor:
        found = search(**given, **{"vary": {}} | state.document.get("fit", {}), executor=executor)
    print("\n".join([str(found), *(summaries.second_virials(found) if search is fit else ())]))
    if outputs.form_factor:
        if found.form_factor is None:
            warn('There is no form factor to write without form_factor = "shared".', UserWarning)
        else:
            export.write_dataset(outputs.form_factor, found.form_factor)
            print(f"wrote {outputs.form_factor}")
    if outputs.potential:
        export.write_dataset(outputs.potential, _one_potential(found.potential))
        print(f"wrote {outputs.potential}")
    outputs.write(found.comparison)
    if outputs.fit:
        found.save(outputs.fit)
        print(f"wrote {outputs.fit}")
    if outputs.state:
        write_state(outputs.state, fitted_document(state, found, outputs.state.parent))
        print(f"wrote {outputs.state}")


def _one_potential(found: Any) -> Any:
    """A fit's potential as one Dataset. Those of a series share the distances of the first."""
    if not isinstance(found, dict):
        return found
    import xarray as xr

    r = next(iter(found.values()))["r"]
    return xr.concat([ds.interp(r=r).assign_coords(curve=k) for k, ds in found.items()], "curve")


def table(arguments: Namespace) -> None:
    from ..io.dynamics.write import write_potential

    if Path(arguments.file).expanduser().resolve() == Path(arguments.state).expanduser().resolve():
        raise InputError(f"{arguments.file} is an input of this command. Write to another file.")
    mixture = read_state(arguments.state).mixture_of(arguments.curve)
    options = {name: getattr(arguments, name) for name in ("program", "units", "cutoff")}
    for path in write_potential(mixture, arguments.file, **options):
        print(f"wrote {path}")


def phase_diagram(arguments: Namespace) -> None:
    from ..fitting.result import read_fit
    from ..phases.diagram import phase_diagram
    from ..phases.particles import Particles

    state, outputs = _prepared(arguments)
    is_binary = Particles(state.mixture).is_binary
    if state.phase_axes is None and not is_binary:
        raise InputError(
            f"{arguments.state} needs a table [phase_diagram.over], with a line such as "
            'temperature = { start = "270 K", stop = "300 K", points = 31 }.'
        )
    others = [x for name, x in (state.phase_axes or {}).items() if "mole_fractions" not in name]
    if is_binary and outputs.picture and any(x.values.size > 1 for x in others):
        raise InputError(
            "--plot draws a binary at one value of a parameter. Leave out one of them."
        )
    if arguments.fit:
        found = phase_diagram(read_fit(arguments.fit), state.phase_axes, curve=arguments.curve)
    else:
        found = phase_diagram(state.mixture_of(arguments.curve), state.phase_axes)
    print("\n".join(summaries.of_phase_diagram(found)))
    outputs.write(found)


def install_sasview(arguments: Namespace) -> None:
    from ..hosts.sasview.install import default_folders, install

    for path in install(*([arguments.folder] if arguments.folder else default_folders())):
        print(f"wrote {path}")


def examples(arguments: Namespace) -> None:
    from .. import examples as catalogue
    from ..examples import starters

    if not arguments.names and not arguments.output:
        for name in catalogue.ALL:
            print(f"{name:8}  {catalogue.document(name)['title']}")
        return
    texts: dict[str, str] = {}
    for name in arguments.names or catalogue.ALL:
        if name in starters.NAMES:
            texts |= starters.files(name)
        else:
            texts[f"{name}.toml"] = as_toml(catalogue.document(name))
    folder = writable_folder(arguments.output or ".")
    for path in (folder / name for name in texts):
        if path.exists() or path.is_symlink():
            raise InputError(
                f"{path} exists, so nothing was written. Move it, or name another folder with -o."
            )
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        write_text(folder / name, text)
        print(f"wrote {folder / name}")


def reproduce(arguments: Namespace) -> None:
    from ..examples import NAMES
    from ..examples.reproduce import reproduce

    names = arguments.names or NAMES
    print(reproduce(writable_folder(arguments.folder), names, arguments.simulate))


class _Outputs:
    """The files to write, checked before the work starts."""

    def __init__(self, arguments: Namespace, source: State) -> None:
        state, fit = (getattr(arguments, name, None) for name in ("save_state", "save_fit"))
        self.cite = arguments.cite
        self.fit = fit and writable(fit, (".nc",))
        self.table = arguments.output and writable(arguments.output, export.TABLES)
        self.picture = arguments.plot and writable(arguments.plot, export.PICTURES)
        self.state = state and writable(state, (".toml", ".json"))
        form_factor, potential = (
            getattr(arguments, f"save_{k}", None) for k in ("form_factor", "potential")
        )
        self.potential = potential and writable(potential, export.TABLES)
        self.form_factor = form_factor and writable(form_factor, export.TABLES)
        named = [
            arguments.state,
            *(getattr(arguments, k, None) for k in ("data", "buffer", "beam_profile", "fit")),
        ]
        if hasattr(arguments, "data"):
            from .curves import other_files

            named += other_files(source)
        named += source.data_files.values()
        inputs = [Path(name).expanduser() for name in named if name]
        paths = [
            *filter(
                None,
                (self.table, self.picture, self.state, self.fit, self.form_factor, self.potential),
            )
        ]
        for path in paths:
            if [other.resolve() for other in paths].count(path.resolve()) > 1:
                raise InputError(f"{path} is named for two outputs.")
            if path.exists() and any(file.exists() and path.samefile(file) for file in inputs):
                raise InputError(f"{path} is an input of this command. Write to another file.")

    def write(self, result: Any) -> None:
        if self.cite:
            works = result.references
            print(f"This rests on:\n{works}" if works else "The provider names no works to cite.")
        if self.table:
            table = export.one_after_another(result) if isinstance(result, dict) else result
            export.write_dataset(self.table, table)
            print(f"wrote {self.table}")
        if self.picture:
            from ..analysis import plots

            if isinstance(result, dict):
                _plot(self.picture, plots.draw_series, result)
            elif "status" in result and "binodal" not in result:
                _plot(self.picture, plots.sweep_figure, result)
            else:
                _plot(self.picture, plots.draw, result)


def _prepared(arguments: Namespace) -> tuple[State, _Outputs]:
    """The state file with any provider that the command names, and the files to write."""
    state = read_state(arguments.state)
    if getattr(arguments, "provider", None):
        state.document["provider"] = arguments.provider
    return state, _Outputs(arguments, state)


def _plot(path: Path, draw: Callable[..., Any], result: Any) -> None:
    from matplotlib.figure import Figure

    figure = Figure(layout="constrained")
    draw(result, figure=figure)
    export.write_figure(path, figure)
    print(f"wrote {path}")


def _with_data(state: State, arguments: Namespace) -> dict[str, Any]:
    """The arguments of `compare`."""
    from ..io.data import READING
    from .curves import read_curve, read_series

    if state.over:
        raise InputError(f"{arguments.state} describes a sweep, and this command needs one state.")
    if "curves" in state.document:
        for name in "data", "pairs", "min", "max", "buffer", "buffer_scale", *READING:
            if getattr(arguments, name) is not None:
                raise InputError(f"{arguments.state} has [curves]: give each its {name} there.")
        return read_series(state)
    if arguments.data is None:
        raise InputError(f"Name a file of data, or give {arguments.state} tables [curves.NAME].")
    files = {name: getattr(arguments, name) for name in ("buffer", "beam_profile")}
    flags = vars(arguments) | {k: Path(v).expanduser().absolute() for k, v in files.items() if v}
    return {"mixture": state.mixture, **read_curve(state, arguments.data, flags)}
