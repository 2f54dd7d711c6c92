"""Find the installed providers. A broken plugin gives a warning and spares the others."""

from functools import cache
from importlib.metadata import entry_points

import pluggy

from .. import hookspecs
from ..errors import warn
from ..hookspecs import PROJECT, Provider


def providers() -> dict[str, Provider]:
    """The installed providers, by name. `help(provider.solve)` explains the options of ours."""
    return dict(installed())


@cache
def installed() -> dict[str, Provider]:
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(hookspecs)
    found: dict[str, Provider] = {}
    # Ours come first, so that no other plugin can take their names.
    for entry in sorted(entry_points(group=PROJECT), key=lambda e: e.module != "rfa_plugin.plugin"):
        try:
            plugin = entry.load()
            manager.register(plugin)
            others = [other for other in manager.get_plugins() if other is not plugin]
            answers = manager.subset_hook_caller("structure_providers", others)()
            for provider in (provider for answer in answers for provider in answer):
                _check(provider, found)
                found[provider.name] = provider
        except (Exception, SystemExit) as error:
            warn(
                f"The {PROJECT} plugin {entry.name!r} ({entry.value}) is broken and was skipped: "
                f"{type(error).__name__}: {error}. Upgrade or uninstall it.",
                RuntimeWarning,
            )
    return found


def missing_member(provider: object) -> str | None:
    """What an object lacks to be a provider. We can do without `compute`, if it has `solve`."""
    if not (hasattr(provider, "compute") or hasattr(provider, "solve")):
        return "compute"
    return next((m for m in ("name", "description", "why_not") if not hasattr(provider, m)), None)


def _check(provider: Provider, found: dict[str, Provider]) -> None:
    if member := missing_member(provider):
        raise TypeError(f"its provider has no {member}")
    if provider.name in found or provider.name == "auto":
        raise ValueError(f"the provider name {provider.name!r} is taken")
