"""Events scored on several clips in a row. The player's time runs on from clip to clip, without pauses."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from workbench.analysis.importing.files import OpenFile
from workbench.io.video.linking import parts_of, video_of
from workbench.model.document import Document
from workbench.model.intervals import Spans
from workbench.model.names import some_names
from workbench.model.progress import Progress
from workbench.model.source import Source

_SLACK_S = 0.5  # players round a clip's length


def on_first_clip(
    file: OpenFile, spans: Spans, video: Source, document: Document, progress: Progress
) -> tuple[Source, Spans]:
    """The first clip that was played, and the events on its clock. `video` is one that the file names."""
    media, firsts_s = file.contents.media, file.contents.media_firsts_s
    if video.name not in media or not len(spans):
        return video, spans
    for playlist in _playlists(media, video, document):
        begins_s = _begins_s(playlist)
        rows = {clip.name: row for row, clip in reversed(list(enumerate(playlist)))}
        if rows.keys() >= {*media} and all(
            begins_s[rows[name]] - _SLACK_S <= time_s <= begins_s[rows[name] + 1] + _SLACK_S
            for name, time_s in firsts_s.items()
        ):
            return playlist[0], _filmed_s(spans, playlist, begins_s)
    if len(media) > 1:
        progress.warn(
            f"{file.path.name} was scored on {some_names(media)}, but its times do not fit the videos "
            f"that are here. They were counted from the start of {video.name}. "
            "Import all its videos, and check its sync."
        )
    return video, spans


def _playlists(media: Sequence[str], video: Source, document: Document) -> Iterator[list[Source]]:
    """The named clips, then the camera's from each earlier one on: a clip with no event goes unnamed."""
    clips = parts_of(document, video_of(video).camera)
    by_name = {clip.name: clip for clip in (*document.videos, *reversed(clips))}
    yield [by_name[name] for name in media if name in by_name]
    for first in range(clips.index(video), -1, -1):
        yield clips[first:]


def _begins_s(playlist: Sequence[Source]) -> NDArray[np.float64]:
    return np.cumsum([0.0, *(video_of(clip).duration_s for clip in playlist)])


def _filmed_s(spans: Spans, playlist: Sequence[Source], begins_s: NDArray[np.float64]) -> Spans:
    if len(playlist) == 1:
        return spans
    # An event that ends with a clip ends before the pause, and one that starts with the next, after it.
    first = np.searchsorted(begins_s[1:-1], spans[:, 0], "right")
    rows = np.column_stack([first, np.maximum(np.searchsorted(begins_s[1:-1], spans[:, 1], "left"), first)])
    offsets_s, stretches = np.array([(clip.clock.offset_s, clip.clock.stretch) for clip in playlist]).T
    filmed_s = playlist[0].clock.to_own(offsets_s[rows] + (spans - begins_s[rows]) * stretches[rows])
    return np.maximum.accumulate(filmed_s, axis=1)
