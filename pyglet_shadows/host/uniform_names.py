"""What games call their matrices."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import Enum
from functools import lru_cache
from typing import Any

from ..core.errors import BadTypeError, BadValueError


class Role(Enum):
    """The values are the keys of `uniforms=`."""

    MODEL = "model"
    VIEW = "view"
    MODEL_VIEW = "model_view"
    PROJECTION = "projection"
    VIEW_PROJECTION = "view_projection"
    MODEL_VIEW_PROJECTION = "model_view_projection"


Names = Mapping[str, Role]

PROJECTING = Role.MODEL_VIEW_PROJECTION, Role.VIEW_PROJECTION, Role.PROJECTION
VIEWING = Role.VIEW, Role.MODEL_VIEW

_VIEW, _PROJECTION, _MODEL = "view|cam|camera", "proj|projection|persp|perspective", "model|world"
_USUAL = {
    Role.MODEL: f"m|{_MODEL}|object|transform|worldfrommodel",
    Role.VIEW: f"v|{_VIEW}|cameraview|lookat|worldto({_VIEW})|viewfromworld",
    Role.MODEL_VIEW: f"mv|({_MODEL})view|viewmodel",
    Role.PROJECTION: f"p|(cam|camera)?({_PROJECTION})|ortho|clipfromview",
    Role.VIEW_PROJECTION: "clipfromworld|"
    f"vp|pv|view({_PROJECTION})|({_PROJECTION})view|world(to|2)clip",
    Role.MODEL_VIEW_PROJECTION: f"mvp|pvm|wvp|({_MODEL})view({_PROJECTION})",
}
_PREFIX, _SUFFIX = "(u|m|g|a|in|uni|uniform|mat|matrix)", "(m|mat|matrix|mtx|transform)?"


@lru_cache(maxsize=1024)
def usual_role(name: str) -> Role | None:
    """Whatever the case, the prefix and the suffix: u_view, viewMatrix, Camera.view."""
    letters = re.sub("[^a-z]", "", name.rpartition(".")[2].lower())
    for prefix in ("", _PREFIX):  # "mvp" is not "vp" with a prefix
        for role, stems in _USUAL.items():
            if re.fullmatch(f"{prefix}({stems}){_SUFFIX}", letters):
                return role
    return None


def check_uniforms(name: str, value: Any) -> Names:
    example = '{"view": "u_view", "projection": "u_proj"} or {"view_projection": "camera"}'
    if not isinstance(value, Mapping) or not all(isinstance(each, str) for each in value.values()):
        raise BadTypeError(f"{name} must be a dict such as {example}, not {value!r:.80}")
    known = [role.value for role in Role]
    for key in value:
        if key not in known:
            raise BadValueError(f"{name} has the key {key!r}; the keys are {', '.join(known)}")
    names = {uniform: Role(key) for key, uniform in value.items()}
    if len(names) < len(value):
        raise BadValueError(f"{name} gives one uniform two parts: {value!r:.200}")
    if all(role is Role.MODEL for role in names.values()):
        raise BadValueError(f"{name} must name the camera's uniforms, as in {example}")
    return names
