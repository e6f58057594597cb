"""The optional packages that some formats need."""

from importlib import import_module
from types import ModuleType

from ..core.errors import MissingExtraError


def require(package: str, purpose: str, extra: str = "formats") -> ModuleType:
    try:
        return import_module(package)
    except ImportError:
        raise MissingExtraError(purpose, package, extra) from None
