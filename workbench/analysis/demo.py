"""The demos: the papers' experiment and a hard hour of a night, simulated, filmed, and ready to score."""

import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from workbench.algorithms.simulation.bed import LEG_NAMES
from workbench.algorithms.simulation.scenes import Simulation, simulate_protocol, simulate_troubled
from workbench.analysis.scratch.detection import detect
from workbench.analysis.simulated import add_simulation
from workbench.io.files import publish, writing
from workbench.io.store.journal import journal_path
from workbench.io.store.session import Session, new_session
from workbench.io.video.linking import add_video
from workbench.model.edit import Edit, PutTrack
from workbench.model.errors import InputError, WorkbenchError
from workbench.model.progress import SILENT, Progress
from workbench.model.records import Setting
from workbench.model.track import Track
from workbench.model.version import __version__

FOLDER_NAME = "scratch-workbench-demo"
_DEMO = Setting("demo", str)  # the setting that holds the version which made the session
_LAST_STEP = "Finish the demo"
_SEED = 0


@dataclass(frozen=True, kw_only=True)
class Scene:
    stem: str  # of its files
    about: str
    simulate: Callable[[], Simulation]
    channels: tuple[str, ...] = ()  # by default all
    methods: tuple[str, ...] = ("auto",)


SCENES = {
    "experiment": Scene(
        stem="demo",
        about="the papers' experiment: 35 bouts of 20 strokes on the cheek, then two minutes of lying still",
        # The pauses between the bouts are too short to time a heart or a breath in.
        simulate=lambda: simulate_protocol(_SEED, then_still_s=130),
        methods=("shino", "auto"),
    ),
    "night": Scene(
        stem="night",
        about="a hard hour in bed: light scratching, rubbing, a tapping foot, a tremor and a machine",
        simulate=lambda: simulate_troubled(_SEED),
        channels=LEG_NAMES,
    ),
}


def make_demo(folder: Path, progress: Progress = SILENT, scene: str = "experiment") -> Path:
    """The path of a demo session in `folder` that nobody has edited. No file is ever replaced."""
    folder = Path(folder)
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the demo.")
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        path = folder / f"{SCENES[scene].stem}{number if number > 1 else ''}.h5"
        if _is_fresh_demo(path):
            return path
        if not any(each.exists() for each in (path, journal_path(path), _video_of(path), picture_of(path))):
            break
    if number > 1:
        progress.warn(f"What is in {folder} stays as it is; the new demo is {path.name}.")
    with writing(path), tempfile.TemporaryDirectory(prefix=".demo-", dir=folder) as drafts:
        draft = Path(drafts) / path.name
        _build(draft, SCENES[scene], progress)
        publish(_video_of(draft), _video_of(path))
        publish(draft, path)
    return path


def picture_of(session_path: Path) -> Path:
    return session_path.with_suffix(".png")


def _video_of(session_path: Path) -> Path:
    return session_path.with_suffix(".mp4")


def _is_fresh_demo(path: Path) -> bool:
    if not (path.is_file() and _video_of(path).is_file()):
        return False
    try:
        session = Session.open(path)  # refused while a window has it open
    except WorkbenchError:
        return False
    try:
        is_ours = _DEMO.get(session.document) == __version__
        return is_ours and session.history()[-1].action == _LAST_STEP
    finally:
        session.close(save=False)


def _build(path: Path, scene: Scene, progress: Progress) -> None:
    simulation = scene.simulate()
    filmed, abandoned = [0.0], threading.Event()
    filming = Progress(on_update=lambda done, _: filmed.__setitem__(0, done), is_cancelled=abandoned.is_set)
    # Filming takes longest, so the sensors are simulated and read meanwhile.
    meanwhile = replace(progress, on_update=lambda _, text: progress.update(0.9 * filmed[0], text))
    with ThreadPoolExecutor(1) as pool:
        video = pool.submit(_film, simulation, _video_of(path), filming)
        try:
            with new_session(path) as writer:
                add_simulation(writer, simulation, scene.channels, progress=meanwhile)
            with Session.open(path) as session:
                quiet = meanwhile.without_warnings()  # the verdict is kept with the run
                runs = [detect(session, method=method, progress=quiet) for method in scene.methods]
                while wait([video], timeout=0.05).not_done:
                    meanwhile.update(0, "Filming the sleeper")
                video.result()
                with session.extend() as writer:
                    camera = add_video(writer, _video_of(path), progress.part(0.9, 1.0))
                    truth = Track(
                        name="camera", segments=simulation.truth, origin="imported", source_id=camera.id
                    )
                    writer.apply(Edit("Add track", (PutTrack(truth.name, truth),)))
                    for run in runs:
                        writer.apply(run.edit(writer.document))
                    writer.apply(Edit(_LAST_STEP, (_DEMO.put(__version__),)))
        finally:
            abandoned.set()


def _film(simulation: Simulation, path: Path, progress: Progress) -> None:
    from workbench.algorithms.simulation.camera import RATE_HZ, film
    from workbench.io.video.encoding import write_video

    # A drawing needs no rate control and hardly any search for motion.
    options = {"preset": "ultrafast", "threads": "1", "g": "60", "x264-params": "qp=24:merange=4:chroma-me=0"}
    write_video(path, film(simulation.script, progress), rate_hz=RATE_HZ, options=options)
