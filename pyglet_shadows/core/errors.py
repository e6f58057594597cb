"""The library's errors and its warning."""


class ShadowsError(Exception):
    """Base of every error that pyglet_shadows raises."""


class ShadowsWarning(UserWarning):
    """Something in a scene or a file is not drawn as its author meant."""


class BadValueError(ShadowsError, ValueError):
    """An argument or a file has the right type but cannot be used."""


class BadTypeError(ShadowsError, TypeError):
    """An argument has the wrong type."""


class UnknownNodeError(BadValueError, KeyError):
    """The scene has no node of that name."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes


class UnknownSettingError(ShadowsError, AttributeError):
    """An assignment to an attribute that looks like a misspelt setting."""


class MissingFileError(BadValueError, FileNotFoundError):
    """A path names no file."""


class MissingExtraError(ShadowsError, ImportError):
    """An optional dependency is not installed."""

    def __init__(self, purpose: str, package: str, extra: str) -> None:
        super().__init__(
            f"{purpose} needs {package}: run `pip install {package}`, "
            f"or install pyglet_shadows with its [{extra}] extra"
        )


class GraphicsError(ShadowsError, RuntimeError):
    """OpenGL is missing, too old, or refused a shader or a target."""
