"""What a recorded channel is. Its samples stay in the session file."""

from dataclasses import dataclass
from enum import StrEnum

from workbench.model.errors import InputError


class Role(StrEnum):
    PIEZO_HL = "piezo_hl"
    PIEZO_HR = "piezo_hr"
    PIEZO_FL = "piezo_fl"
    PIEZO_FR = "piezo_fr"
    BED = "bed"
    MAT = "mat"
    ACCEL = "accel"
    GYRO = "gyro"
    STRAIN = "strain"
    EMG = "emg"
    MIC = "mic"
    PPG = "ppg"
    ECG = "ecg"
    BREATHING = "breathing"
    OTHER = "other"


def role_named(text: str) -> Role:
    if text.strip().lower() not in list(Role):
        raise InputError(f"'{text}' is not a role. The roles are: {', '.join(Role)}.")
    return Role(text.strip().lower())


LEG_ROLES = (Role.PIEZO_HL, Role.PIEZO_HR, Role.PIEZO_FL, Role.PIEZO_FR)
BED_ROLES = (*LEG_ROLES, Role.BED)
WORN_ROLES = (Role.ACCEL, Role.GYRO, Role.STRAIN, Role.EMG, Role.MIC)


@dataclass(frozen=True, kw_only=True)
class Channel:
    name: str  # unique in its session
    source_id: int
    role: Role
    unit: str  # empty for arbitrary units
    rate_hz: float
    n_samples: int  # stored: missing readings count, gaps do not
    recorded_s: tuple[tuple[float, float], ...]  # the stretches that hold readings, on the source's clock
    value_range: tuple[float, float]  # the lowest and highest reading, in `unit`
    grid: tuple[int, int] | None = None  # rows and columns of a pressure sheet
