"""Automatic sync against known clocks, and its refusals where there is no answer."""

import json
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import av
import numpy as np

from benchmarks.accuracy.rows import Row
from workbench.algorithms.simulation.camera import RATE_HZ, film
from workbench.algorithms.simulation.scenes import Simulation, simulate_night, simulate_protocol
from workbench.algorithms.sync.activity import Activity, activity_of
from workbench.algorithms.sync.fitting import Fit, fit_clock
from workbench.analysis.importing.inputs import open_inputs
from workbench.analysis.importing.options import DEFAULTS
from workbench.analysis.simulated import add_simulation
from workbench.analysis.sync import estimate_sync
from workbench.io.store.session import Session, new_session
from workbench.io.video.encoding import write_video
from workbench.io.video.linking import add_video
from workbench.model.source import Clock

TARGET_MS = 100
SEEDS = range(100, 120)  # the method was shaped on bed1 and on seeds below 30
WRIST = ("accel_x", "accel_y", "accel_z")


def rows(shared: Path) -> Iterable[Row]:
    yield from _bed1(shared / "data" / "bed-simulated" / "bed1")


def own_rows() -> Iterable[Row]:
    nights = [simulate_night(seed, duration_s=900) for seed in SEEDS]
    beds = [activity_of(night.piezos) for night in nights]
    clocks = [_random_clock(seed) for seed in SEEDS]
    wrists = [_wrist(night, clock) for night, clock in zip(nights, clocks, strict=True)]
    errors = [
        error_ms(fit_clock(b, w, Clock()), c, w.level.end_s)
        for b, w, c in zip(beds, wrists, clocks, strict=True)
    ]
    placed = "offsets to ±3 min, drifts to ±500 ppm"
    yield sync_row(f"Wrist against bed, {len(SEEDS)} new beds of 15 min; {placed}", errors)
    filmed = [video_error_ms(night, clock) for night, clock in zip(nights, clocks, strict=True)]
    yield sync_row(f"Video against bed, the same beds; {placed}", filmed)
    night, clock = simulate_night(200, duration_s=8 * 3600, rate_hz=100, mean_rest_s=300), Clock(-171.3, 240)
    wrist = _wrist(night, clock)
    worst_ms = error_ms(fit_clock(activity_of(night.piezos), wrist, Clock()), clock, wrist.level.end_s)
    yield sync_row("Wrist against bed, a new bed for 8 h with a movement every 5 min", [worst_ms])
    unrelated = [fit_clock(beds[n], wrists[n - k], Clock()) for n in range(len(beds)) for k in (1, 2, 3)]
    yield _mistakes("Wrist and bed of different sleepers", [fit.verdict == "good" for fit in unrelated])
    yield _mistakes(
        "The periodic protocol, wrist against bed, 10 new beds", list(map(_protocol_misleads, SEEDS[:10]))
    )


def video_error_ms(night: Simulation, clock: Clock) -> float:
    """Through a real video file and a real session."""
    frames = ((time_s, picture[::2, ::2]) for time_s, picture in film(night.script))
    with tempfile.TemporaryDirectory() as folder:
        path, truth = filmed_session(Path(folder), night, frames, clock, RATE_HZ)
        with Session.open(path) as session:
            (source,) = session.document.videos
            return error_ms(estimate_sync(session).fits[source.id], truth, source.video.duration_s)


def filmed_session(
    folder: Path,
    night: Simulation,
    frames: Iterable[tuple[float, np.ndarray]],
    clock: Clock,
    rate_hz: float,
    crf: int = 23,
) -> tuple[Path, Clock]:
    """The bed, and the frames as a camera with that clock recorded them; and the true clock of that file."""
    own = ((clock.to_own(time_s), picture) for time_s, picture in frames if time_s >= clock.offset_s)
    video, path, first = folder / "camera.mp4", folder / "night.h5", next(own)
    write_video(video, chain([first], own), rate_hz=rate_hz, options={"crf": str(crf)})
    with new_session(path) as writer:
        add_simulation(writer, night, [signal.name for signal in night.piezos])
        add_video(writer, video)
    return path, replace(clock, offset_s=clock.to_session(first[0]))


def _bed1(folder: Path) -> Iterator[Row]:
    truth = json.loads((folder / "clocks.json").read_text())
    paths = [folder / name for name in ("piezo.edf", "wrist.csv.gz", "camera.mp4")]
    with open_inputs(paths, DEFAULTS) as session:
        found = estimate_sync(session)
    for key, fit in found.fits.items():
        name = found.sources[key].name
        worst_ms = error_ms(fit, Clock(**truth[name.split(".")[0]]), found.activity[key].end_s)
        yield sync_row(f"bed1, {name}; used in development", [worst_ms])
    yield sync_row(
        "bed1's wrist and camera, 4 shifted and stretched copies of each", list(_bed1_copies(folder))
    )


def _bed1_copies(folder: Path) -> Iterator[float]:
    """bed1's wrist and camera as devices with other clocks would have recorded them."""
    truth = {name: Clock(**clock) for name, clock in json.loads((folder / "clocks.json").read_text()).items()}
    wrist = np.loadtxt(folder / "wrist.csv.gz", delimiter=",", skiprows=1)
    for clock in (Clock(187.4, -420), Clock(-143.9, 310), Clock(61.2, 150), Clock(-20.5, -90)):
        with tempfile.TemporaryDirectory() as scratch, av.open(str(folder / "camera.mp4")) as container:
            paths = [folder / "piezo.edf", Path(scratch) / "wrist.csv", Path(scratch) / "camera.mp4"]
            # A device that started early holds stillness first.
            own_s = np.arange(0, clock.to_own(890.0), 0.01)
            at_s = truth["wrist"].to_own(clock.to_session(own_s))
            axes = [np.interp(at_s, wrist[:, 0], axis) for axis in wrist[:, 1:].T]
            header = "time_s,accel_x [g],accel_y [g],accel_z [g]"
            np.savetxt(paths[1], np.column_stack([own_s, *axes]), "%.3f", ",", header=header, comments="")
            frames = (
                (clock.to_own(truth["camera"].to_session(frame.time)), frame.to_ndarray(format="gray"))
                for frame in container.decode(video=0)
            )
            frames = (frame for frame in frames if frame[0] > 0)
            write_video(paths[2], chain([(0.0, next(frames)[1])], frames), rate_hz=RATE_HZ)
            with open_inputs(paths, DEFAULTS) as session:
                found = estimate_sync(session)
        yield from (error_ms(fit, clock, found.activity[key].end_s) for key, fit in found.fits.items())


def _random_clock(seed: int) -> Clock:
    rng = np.random.default_rng(seed)
    return Clock(rng.uniform(-180, 180), rng.uniform(-500, 500))


def _wrist(night: Simulation, clock: Clock) -> Activity:
    """The activity of a wrist logger with that clock. It holds nothing from before the night began."""
    axes = [night.signals[name] for name in WRIST]
    own = [replace(each, start_s=clock.to_own(0.0), rate_hz=each.rate_hz * clock.stretch) for each in axes]
    activity = activity_of(own)
    level = activity.level
    first = max(level.index_at(0.0), 0)
    kept = (each.read(first, each.n_samples) for each in (level, activity.strokes))
    return Activity.of(*kept, level.start_s + first / level.rate_hz)


def _protocol_misleads(seed: int) -> bool:
    protocol, clock = simulate_protocol(seed, rate_hz=250), _random_clock(seed)
    wrist = _wrist(protocol, clock)
    return (
        TARGET_MS
        < error_ms(fit_clock(activity_of(protocol.piezos), wrist, Clock()), clock, wrist.level.end_s)
        < np.inf
    )


def error_ms(fit: Fit, truth: Clock, end_s: float) -> float:
    """At the worse end of the shared time; infinite for a refusal."""
    if fit.verdict != "good" or fit.clock is None:
        return np.inf
    ends_s = np.array([max(truth.to_own(0.0), 0.0), end_s])
    return 1000 * float(np.abs(fit.clock.to_session(ends_s) - truth.to_session(ends_s)).max())


def sync_row(data: str, errors_ms: list[float]) -> Row:
    offered_ms = [each for each in errors_ms if each < np.inf]
    within = sum(each <= TARGET_MS for each in offered_ms)
    result = f"{max(offered_ms):.0f}" if offered_ms else "refused"
    if len(errors_ms) > 1 and offered_ms:
        result = (
            f"median {np.median(offered_ms):.0f}, worst {result}; {within} of {len(errors_ms)} within, "
            f"{len(errors_ms) - len(offered_ms)} refused"
        )
    return Row(
        data=data,
        simulated=True,
        measure="Sync error at the worse end, ms",
        result=result,
        target=f"≤ {TARGET_MS}",
        met=within == len(errors_ms),
    )


def _mistakes(data: str, wrong: list[bool]) -> Row:
    result = f"{sum(wrong)} of {len(wrong)}"
    return Row(
        data=data,
        simulated=True,
        measure="Wrong clocks offered",
        result=result,
        target="0",
        met=not any(wrong),
    )
