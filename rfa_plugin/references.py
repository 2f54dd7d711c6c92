"""The works that a result rests on, as text with one citation a line. references.toml has them."""

import pkgutil
import tomllib
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any


@cache
def bibliography() -> dict[str, dict[str, dict[str, Any]]]:
    """Each work, by its section and its name."""
    return tomllib.loads((pkgutil.get_data(__package__, "references.toml") or b"").decode())


@lru_cache
def of(*topics: str) -> str:
    """The citations for these topics, in their order. A topic without a source has none."""
    works = [work for section in bibliography().values() for work in section.values()]
    return merged(
        *(_citation(x) for topic in topics for x in works if topic in x.get("topics", ()))
    )


@lru_cache
def merged(*texts: str) -> str:
    """All their citations, each once."""
    return "\n".join(dict.fromkeys(line for text in texts for line in text.splitlines() if line))


def add(attrs: dict[Any, Any], *topics: str) -> None:
    """Add the citations for these topics to the attributes of a result."""
    attrs["references"] = merged(recorded(attrs), of(*topics))


def extended(text: str, topic: str) -> str:
    """These citations and a topic's. Without any there stay none, as half a list would mislead."""
    return text and merged(text, of(topic))


def recorded(attrs: Mapping[Any, Any]) -> str:
    """The citations in the attributes of a result. A file from before version 0.3.0 has none."""
    return str(attrs.get("references", ""))


def _citation(work: Mapping[str, Any]) -> str:
    return work["citation"] + (f" https://doi.org/{work['doi']}" if "doi" in work else "")
