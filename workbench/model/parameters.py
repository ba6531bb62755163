"""Parameter classes: frozen dataclasses whose fields say how they are shown, checked and tuned.

A command's options, a panel's form and the values that tuning tries are all read off the one class.
"""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, TypeVar

from workbench.model.errors import InputError

_Class = TypeVar("_Class")
_UNITS = {"_s": "s", "_hz": "Hz", "_percent": "%"}


@dataclass(frozen=True)
class NoParameters:
    pass


@dataclass(frozen=True, kw_only=True)
class Parameter:
    name: str = ""
    default: Any = None  # a bool, int, float or str; None stands for a float that may be left out
    title: str = ""
    help: str = ""
    limits: tuple[float, float] = (-math.inf, math.inf)
    step: float | None = None
    choices: Mapping[str, str] = field(default_factory=dict)  # each value, and its words
    tries: Sequence[Any] = ()
    flag: str = ""

    @property
    def kind(self) -> type:
        return float if self.default is None else type(self.default)

    @property
    def unit(self) -> str:
        return next((unit for ending, unit in _UNITS.items() if self.name.endswith(ending)), "")

    def check(self, value: object) -> None:
        low, high = self.limits
        if self.choices:
            if not isinstance(value, str) or value not in self.choices:
                raise InputError(f"{self.name} is {value!r}. Choose from {', '.join(self.choices)}.")
        elif self.kind in (bool, str):
            if not isinstance(value, self.kind):
                wanted = "text" if self.kind is str else "true or false"
                raise InputError(f"{self.name} is {value!r}. Give {wanted}.")
        elif value is not None or self.default is not None:
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            number: Any = value if is_number and (self.kind is float or isinstance(value, int)) else math.nan
            if not (math.isfinite(number) and low <= number <= high):
                within = f" from {low:g} to {high:g}" * (self.limits != Parameter.limits)
                wanted = "whole number" if self.kind is int else "number"
                raise InputError(f"{self.name} is {value!r}. Give a {wanted}{within}.")


def parameter(
    default: Any,
    title: str = "",
    help: str = "",
    *,
    limits: tuple[float, float] = Parameter.limits,
    step: float | None = None,
    choices: Mapping[str, str] | None = None,
    tries: Sequence[Any] = (),
    flag: str = "",
) -> Any:
    """A field of a parameter class. `tries` are the values for tuning; the flag is by default its name."""
    described = Parameter(
        title=title, help=help, limits=limits, step=step, choices=choices or {}, tries=tries, flag=flag
    )
    return field(default=default, metadata={Parameter: described})


def parameters_of(kind: type[Any]) -> Sequence[Parameter]:
    return _parameters_of(kind)  # type: ignore[arg-type]


@functools.cache  # tuning makes thousands of instances, and each is checked
def _parameters_of(kind: type[Any]) -> Sequence[Parameter]:
    """A plain field with a default serves too."""
    found = []
    for each in fields(kind):
        if each.default is MISSING or not isinstance(each.default, int | float | str | None):
            raise TypeError(f"the parameter '{each.name}' needs a number, a bool or text as its default")
        described: Parameter = each.metadata.get(Parameter, Parameter())
        is_whole_float = type(each.default) is int and each.type in (float, "float")
        default = float(each.default or 0) if is_whole_float else each.default
        named = replace(described, name=each.name, default=default)
        stem = each.name.rpartition("_")[0] if named.unit else each.name
        title = named.title or stem.replace("_", " ").capitalize()
        found.append(replace(named, title=title, flag=named.flag or f"--{stem.replace('_', '-')}"))
    return found


def check_parameters(values: object) -> None:
    for each in parameters_of(type(values)):
        each.check(getattr(values, each.name))


def parameters_from(kind: type[_Class], values: Mapping[str, object], owner: str) -> _Class:
    """The defaults, overridden by `values`, checked."""
    known = {each.name: each for each in parameters_of(kind)}
    for name, value in values.items():
        if name not in known:
            raise InputError(f"{owner} has no setting '{name}'. Its settings: {', '.join(known) or 'none'}.")
        known[name].check(value)
    return kind(**values)
