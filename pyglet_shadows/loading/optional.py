"""The optional packages that some formats need."""

from importlib import import_module
from types import ModuleType

from ..core.errors import MissingExtraError


def require(package: str, purpose: str) -> ModuleType:
    try:
        return import_module(package)
    except ImportError:
        raise MissingExtraError(purpose, package, "formats") from None
