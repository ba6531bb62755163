"""The figures that Shino et al. published for their experiment, to set beside ours."""

from workbench.model.channel import Role

NOTE = (
    "Paper: Shino, Kurihara, Nukaya, Watanabe and Tanaka, Signal Processing Method for Extracting Scratching "
    "Time. Those figures come from their own recording of one man (35 bouts, Tm 385 s, camera TST 179.31 s), "
    "not from this one; their automatic method is the one called shino here, and they state no pairing rule."
)
READINGS = ("manual", "automatic")

_KEYS = ("rmse_s", "error_rate_percent", "tst_s", "tst_percent", "tst_error_points")
_FIGURES = {
    Role.PIEZO_HL: ((0.40, 0.10, 176.12, 45.75, 0.82), (0.68, 0.18, 168.50, 43.77, 2.81)),
    Role.PIEZO_HR: ((0.64, 0.17, 186.17, 48.36, -1.79), (0.74, 0.19, 184.50, 47.92, -1.35)),
    Role.PIEZO_FL: ((0.92, 0.24, 204.36, 53.08, -6.51), (0.73, 0.19, 187.50, 48.70, -2.13)),
    Role.PIEZO_FR: ((0.94, 0.24, 201.51, 52.34, -5.77), (0.79, 0.20, 163.50, 42.47, 4.11)),
    Role.STRAIN: ((0.37, 0.10, 185.24, 48.11, -1.54), (0.53, 0.14, 174.00, 45.19, 1.38)),
    Role.ACCEL: ((0.64, 0.17, 162.62, 42.24, 4.33), (0.83, 0.22, 160.00, 41.56, 5.02)),
    Role.GYRO: ((0.31, 0.08, 177.78, 46.18, 0.39), (0.54, 0.14, 169.00, 43.90, 2.68)),
}


def published(role: Role | None, reading: str) -> dict[str, float]:
    """By the keys of a comparison; empty for a sensor that the paper's tables lack."""
    if role not in _FIGURES:
        return {}
    return dict(zip(_KEYS, _FIGURES[role][READINGS.index(reading)], strict=True))
