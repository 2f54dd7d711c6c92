"""Find the installed providers. A broken plugin gives a warning and spares the others."""

from functools import cache
from importlib.metadata import entry_points

import pluggy

from . import hookspecs
from .errors import warn
from .hookspecs import PROJECT, Provider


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


def _check(provider: Provider, found: dict[str, Provider]) -> None:
    for member in "name", "description", "why_not", "compute":
        if not hasattr(provider, member):
            raise TypeError(f"its provider has no {member}")
    if provider.name in found or provider.name == "auto":
        raise ValueError(f"the provider name {provider.name!r} is taken")
