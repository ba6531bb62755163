"""A named set of one method's settings and weights, fitted to a lab's own nights."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from workbench.model.errors import InputError

MAX_NAME_LETTERS = 60
Sensors = Literal["bed", "worn"]


def check_profile_name(name: object) -> None:
    fits = isinstance(name, str) and name == name.strip() and 0 < len(name) <= MAX_NAME_LETTERS
    if not fits or not "".join(str(name).split("\u3000")).isprintable():
        raise InputError(f"A profile needs a name of 1 to {MAX_NAME_LETTERS} letters, on one line.")


@dataclass(frozen=True, kw_only=True)
class FittedNetwork:
    """Weights that stand in for the shipped ones; `refitting.py` packs and unpacks them."""

    sensors: Sensors
    features_version: int
    shapes: tuple[tuple[int, int], ...]
    dilations: tuple[int, ...]
    weights: str = field(repr=False)  # base64


@dataclass(frozen=True, kw_only=True)
class ProfileRecord:
    """All of a profile, kept with a run so that it can be repeated after the file has changed or gone."""

    name: str
    method: str = ""
    parameters: Mapping[str, object] = field(default_factory=dict)
    fit: Mapping[str, object] = field(default_factory=dict)
    network: FittedNetwork | None = None

    def summary(self) -> dict[str, object]:
        """For printing: the network goes by its sensors' name, without its weights."""
        return asdict(self) | {"network": self.network and self.network.sensors}


@dataclass(frozen=True, kw_only=True)
class Profile:
    name: str
    method: str
    params: Mapping[str, Any]
    fit: Mapping[str, Any] = field(default_factory=dict)  # what it was fitted on and what it gained, as JSON
    network: FittedNetwork | None = None

    def __post_init__(self) -> None:
        check_profile_name(self.name)

    def record(self) -> ProfileRecord:
        return ProfileRecord(
            name=self.name, method=self.method, parameters=self.params, fit=self.fit, network=self.network
        )
