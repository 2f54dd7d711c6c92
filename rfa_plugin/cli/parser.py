"""The arguments of the command."""

import argparse
from collections.abc import Sequence

from .. import __version__


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse the arguments, and pick up a data file that argparse misses if it follows a flag."""
    arguments, left = parser().parse_known_args(argv)
    if len(left) == 1 and left[0][:1] != "-" and getattr(arguments, "data", "") is None:
        arguments.data = left.pop()
    return parser().parse_args(argv) if left else arguments


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "rfa", description="The structure of mixtures of spheres.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"rfa-plugin {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    def with_state(name: str, summary: str, has_provider: bool = True) -> argparse.ArgumentParser:
        sub = command(name, summary)
        sub.add_argument(
            "state", help="a state file: TOML, JSON, or the input file of the paper's authors"
        )
        if has_provider:
            sub.add_argument("--provider", help="use this provider, whatever the state file says")
        sub.add_argument("-o", "--output", metavar="FILE", help="write the result to .nc or .csv")
        sub.add_argument("--plot", metavar="FILE", help="draw it to .png, .pdf or .svg")
        sub.add_argument("--cite", action="store_true", help="list the works that it rests on")
        return sub

    def reading(sub: argparse.ArgumentParser, nargs: str | None = None) -> argparse.ArgumentParser:
        sub.add_argument("data", nargs=nargs, help="a file of measured I(q), S(q) or g(r)")
        sub.add_argument(
            "--unit", help='of q or r, if the file states none: 1/A, 1/nm, nm or "reduced"'
        )
        sub.add_argument("--intensity-unit", help="such as 1/cm, if the file states none")
        sub.add_argument("--kind", choices=["intensity", "S", "g"], help="what the data are")
        sub.add_argument("--columns", type=_listed, help="their names, such as q,I,skip,dI")
        sub.add_argument(
            "--index", type=_index, help="which of several data sets, from 0, a sheet, or mean"
        )
        sub.add_argument("--bin-width", help="of a histogram of g; 0 for values at points")
        sub.add_argument("--slit-length", help='of slit-smeared data, such as "0.03 1/A"')
        sub.add_argument("--slit-width", help="of slit-smeared data")
        sub.add_argument("--beam-profile", metavar="FILE", help="the intensity along a line beam")
        return sub

    def with_data(name: str, summary: str) -> argparse.ArgumentParser:
        sub = reading(with_state(name, summary), "?")  # the state file may name its own
        sub.add_argument(
            "--buffer", metavar="FILE", help="a curve to subtract, which is read alike"
        )
        sub.add_argument("--buffer-scale", type=float, metavar="FACTOR", help="of that curve")
        sub.add_argument("--pairs", type=_listed, help="the pair in each column, such as a-b,total")
        sub.add_argument(
            "--min", metavar="VALUE", help='the least q or r to use, such as "0.01 1/A"'
        )
        sub.add_argument("--max", metavar="VALUE", help="the greatest q or r to use")
        return sub

    structure = with_state("structure", "Compute the structure, or the sweep, of a state file.")
    structure.add_argument(
        "--curve", metavar="NAME", help="of a series: the curve whose mixture to take"
    )
    command("providers", "List the installed providers.")
    inspect = reading(command("inspect", "Say how a file of measured data is understood."))
    inspect.add_argument("--plot", metavar="FILE", help="draw it to .png, .pdf or .svg")
    with_data("compare", "Compare a state with measured data.")
    fit = with_data("fit", "Fit the [fit.vary] of a state file to measured data, or [invert] them.")
    fit.add_argument(
        "--save-state", metavar="FILE", help="write the fitted state to .toml or .json"
    )
    fit.add_argument("--save-fit", metavar="FILE", help="write the whole fit to .nc")
    fit.add_argument(
        "--save-form-factor", metavar="FILE", help="write a shared form factor to .nc or .csv"
    )
    fit.add_argument(
        "--save-potential", metavar="FILE", help="write u/kT and its band to .nc or .csv"
    )
    fit.add_argument("--workers", type=int, default=1, help="how many processes share the work")
    phases = with_state("phase-diagram", "Find where the fluid of a state file separates.", False)
    phases.add_argument("--fit", metavar="FILE", help="a saved fit, in place of the file's mixture")
    phases.add_argument(
        "--curve", metavar="NAME", help="of a series: the curve whose mixture to take"
    )
    table = command("table", "Write the potential of a state file for LAMMPS or GROMACS.")
    table.add_argument("state", help="a state file")
    table.add_argument("file", help="the table; for GROMACS, a name that ends in .xvg")
    table.add_argument("--program", choices=["lammps", "gromacs"], help="whatever the name")
    table.add_argument("--units", help='those of LAMMPS, such as "real" or "metal"')
    table.add_argument("--cutoff", help='such as "1.2 nm"')
    table.add_argument(
        "--curve", metavar="NAME", help="of a series: the curve whose mixture to take"
    )
    sasview = command("install-sasview", "Write our models into SasView's plugin folder.")
    sasview.add_argument("folder", nargs="?", help="another folder, such as that of SAS_MODELPATH")
    examples = command("examples", "List the starter files and the paper's systems, or write them.")
    examples.add_argument(
        "names", nargs="*", metavar="NAME", help="the examples to write; all by default"
    )
    examples.add_argument("-o", "--output", metavar="FOLDER", help="where to write them")
    reproduce = command("reproduce", "Redraw the paper's comparisons, and tabulate the errors.")
    reproduce.add_argument("folder", help="where to write the plots and errors.md")
    reproduce.add_argument(
        "names", nargs="*", metavar="NAME", help="the examples to draw; all by default"
    )
    reproduce.add_argument(
        "--simulate",
        type=int,
        metavar="SWEEPS",
        help="simulate afresh, into the folder, instead of using the shipped data",
    )
    return parser


def _listed(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _index(text: str) -> int | str:
    return int(text) if text.lstrip("-").isdigit() else text
