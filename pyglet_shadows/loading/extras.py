"""The optional packages that some formats need."""

from importlib import import_module

from ..core.errors import MissingExtraError


def require(module: str, package: str, purpose: str) -> None:
    try:
        import_module(module)
    except ImportError:
        raise MissingExtraError(purpose, package, "formats") from None
