"""The published method of Shino et al., as a detector."""

from workbench.algorithms.scratch.shino import ShinoParams, Verdicts, Windows, shino_verdicts, shino_windows
from workbench.analysis.scratch.detector import Detector, Recording
from workbench.model.channel import Channel, Role
from workbench.model.progress import Progress
from workbench.model.segments import Segment

_AXES = {Role.GYRO: "y", Role.ACCEL: "z"}  # those that the paper reads


def shino_steps(recording: Recording, params: ShinoParams) -> tuple[Windows, Verdicts]:
    """Step 3 depends on every earlier window, so even a short span needs the whole recording."""

    def read(progress: Progress) -> Windows:
        signal = recording.session.signal(recording.channels[0])  # not cleaned, as in the paper
        return shino_windows(signal, params, progress.part(0, 1, f"Reading {signal.name}"))

    slow = (params.q_s, params.window_s, params.step_s, params.amplitude, params.detrend)
    windows = recording.cached("windows", slow, read)
    return windows, recording.cached("verdicts", params, lambda _: shino_verdicts(windows, params))


def _run(recording: Recording, params: ShinoParams) -> list[Segment]:
    return [Segment(*span) for span in shino_steps(recording, params)[1].spans.round(6).tolist()]


class _Shino(Detector[ShinoParams]):
    def rank(self, channel: Channel) -> tuple[int, ...]:
        words = "".join(c if c.isalpha() else " " for c in channel.name.lower()).split()
        on_axis = any(word.endswith(_AXES.get(channel.role, "")) for word in words[-1:])
        return *super().rank(channel), not on_axis


SHINO = _Shino(
    name="shino",
    help="the three-step method of Shino et al.",
    run=_run,
    roles=(
        *(Role.PIEZO_HL, Role.PIEZO_HR, Role.GYRO, Role.ACCEL, Role.STRAIN),
        *(Role.PIEZO_FL, Role.PIEZO_FR, Role.BED),
    ),
    parameters=ShinoParams,
    one_channel=True,
)
