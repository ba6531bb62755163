"""An open session: its document, its samples, undo, and saving without ever risking an edit."""

import contextlib
import copy
import os
import threading
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any, Self
from weakref import WeakSet

from numpy.typing import NDArray

from workbench.io.files import draft_of, flush, link_to, patiently, publish, remove_drafts
from workbench.io.store import layout
from workbench.io.store.handle import Handle
from workbench.io.store.journal import Entry, Journal, journal_path, read_entries, unsaved
from workbench.io.store.layout import is_session
from workbench.io.store.samples import Envelope, StoredChannel
from workbench.io.store.writer import SessionWriter, login_name
from workbench.model.document import Document
from workbench.model.edit import Edit, PutSource
from workbench.model.errors import InputError, StorageError
from workbench.model.history import Done, HistoryRow
from workbench.model.progress import SILENT, Progress
from workbench.model.signal import Signal
from workbench.model.signing import check_signatures
from workbench.model.track import now

__all__ = ["Session", "is_session", "new_session"]

_offered: "WeakSet[Session]" = WeakSet()
_sharing = ContextVar("sharing", default=False)


@contextlib.contextmanager
def sharing() -> Iterator[None]:
    """Within this, opening a session that a script has open gives that one, and closing gives it back."""
    token = _sharing.set(True)
    try:
        yield
    finally:
        _sharing.reset(token)


class Session:
    """Edits come from one thread. Reading and saving may run on others meanwhile."""

    def __init__(self, path: Path, journal: Journal | None) -> None:
        self.path = path
        self.author = login_name()
        self._journal = journal
        self._unsaved: list[Done] = []
        self._undo: list[Edit] = []
        self._redo: list[Edit] = []
        self._stored: dict[str, StoredChannel] = {}
        self._state_lock = threading.RLock()
        self._rewrite_lock = threading.Lock()
        self._extending = False
        self._lenders: list[str] = []  # the authors to go back to, while it is shared
        # The journal comes first: a writer saving meanwhile then only makes its entries superfluous.
        entries, size = read_entries(journal_path(path), journal)
        self._handle = Handle(path)
        try:
            with layout.reading(path):
                self.id, self.revision = layout.identity(self._handle.file)
                self.document = layout.read_state(self._handle.file)
            for entry in unsaved(entries, journal_path(path), self.id, self.revision):
                self._advance(entry, *entry.edit.apply(self.document))
        except BaseException:
            self._handle.close()
            raise
        if journal:
            journal.size = size if self._unsaved else 0

    @classmethod
    def open(cls, path: Path, *, read_only: bool = False) -> Self:
        """Raises `StorageError`, saying why, where the session can only be read."""
        layout.open_to_read(Path(path)).close()  # refuse a wrong file before touching its folder
        path = Path(path).resolve()
        if read_only:
            with contextlib.suppress(InputError):  # its writer may have saved between our two reads
                return cls(path, None)
            return cls(path, None)
        for session in _offered if _sharing.get() else ():
            if session.path == path and not session.read_only and isinstance(session, cls):
                session._lenders.append(session.author)
                return session
        if not os.access(path, os.W_OK):
            raise StorageError(f"{path} is read-only. Work on a copy in a folder of your own.")
        journal = Journal(path)
        try:
            remove_drafts(path)
            return cls(path, journal)
        except BaseException:
            journal.close()
            raise

    def offer(self) -> None:
        """See `sharing`."""
        _offered.add(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def read_only(self) -> bool:
        return self._journal is None

    @property
    def has_unsaved(self) -> bool:
        """Whether the journal holds edits that the file does not."""
        return bool(self._unsaved)

    def seeing(self, document: Document) -> Self:
        """A read-only view with edits that are not stored. It shares this session's file: do not close it."""
        view = copy.copy(self)
        view.document, view._journal = document, None
        return view

    # Reading

    def stored(self, name: str) -> StoredChannel:
        if name not in self._stored:
            channel = self.document.channel(name)
            group = f"signals/{list(self.document.channels).index(name)}"
            self._stored[name] = StoredChannel(self._handle, group, channel)
        return self._stored[name]

    def signal(self, name: str) -> Signal:
        channel = self.document.channel(name)
        return self.stored(name).signal(channel, self.document.clock(channel.source_id))

    def envelope(self, name: str, start_s: float, end_s: float, pixels: int) -> Envelope:
        clock = self.document.clock(self.document.channel(name).source_id)
        envelope = self.stored(name).envelope(clock.to_own(start_s), clock.to_own(end_s), pixels)
        return envelope._replace(times_s=clock.to_session(envelope.times_s))

    def array(self, source_id: int, name: str) -> NDArray[Any]:
        return self._handle.read(f"arrays/{source_id}/{name}")

    def history(self) -> list[HistoryRow]:
        with self._rewrite_lock:
            saved, pending = self._handle.read("history").tobytes(), list(self._unsaved)
        with layout.reading(self.path):
            return layout.parse_history(saved) + [row for done in pending for row in done.rows()]

    # Editing

    def apply(self, edit: Edit) -> None:
        """Returns once the edit is on the disk; if it raises, nothing has changed."""
        if not edit.changes:
            return
        inverse = self._commit(edit)
        if edit.passive:
            return
        self._undo.append(inverse)
        self._redo.clear()
        if edit.final:
            self._undo.clear()

    @property
    def next_undo(self) -> Edit | None:
        return self._undo[-1] if self._undo else None

    @property
    def next_redo(self) -> Edit | None:
        return self._redo[-1] if self._redo else None

    def undo(self) -> None:
        self._step(self._undo, self._redo, "Undo")

    def redo(self) -> None:
        self._step(self._redo, self._undo, "Redo")

    def _step(self, take: list[Edit], give: list[Edit], verb: str) -> None:
        if take:
            inverse = self._commit(replace(take[-1], action=f"{verb}: {take[-1].action}"))
            give.append(replace(inverse, action=take.pop().action))

    def _commit(self, edit: Edit) -> Edit:
        with self._state_lock:
            if self._extending:
                raise InputError("Files are being added to this session. Try again when that is done.")
            journal = self._writable()
            document, inverse = edit.apply(self.document)
            check_signatures(self.document, document)
            entry = Entry(self.id, self.revision, layout.new_token(), now(), self.author, edit)
            journal.append(entry)
            self._advance(entry, document, inverse)
        return inverse

    def _advance(self, entry: Entry, document: Document, inverse: Edit) -> None:
        self.document, self.revision = document, entry.revision
        self._unsaved.append(Done(entry.time, entry.who, entry.edit, inverse))

    def _writable(self) -> Journal:
        if self._journal is None:
            raise StorageError(f"{self.path} is open read-only. Save a copy to make changes.")
        return self._journal

    # Saving

    def save(self, progress: Progress = SILENT) -> None:
        """Fold the journal into the file. If that fails, file and journal are as they were."""
        with self._rewrite_lock:
            if not self._unsaved:
                return
            self._writable()
            document, revision, pending = self._snapshot()
            try:
                with draft_of(self.path) as draft:
                    with self._copy(draft, pending, progress) as file:
                        layout.write_state(file, document, revision)
                    self._handle.replace_with(draft)
            except StorageError as error:
                kept = f" Until then your edits stay in {journal_path(self.path).name}."
                raise StorageError(f"{error}{kept if journal_path(self.path).exists() else ''}") from error
            self._forget(pending)

    def save_copy(self, path: Path, progress: Progress = SILENT) -> None:
        """Write everything, as it is now, to a new session. The caller has confirmed any overwriting."""
        path = path.resolve()
        with self._rewrite_lock, _claimed(path, force=True) as draft:
            document, revision, pending = self._snapshot()
            for source in document.videos:
                assert source.video
                video = replace(source.video, path=link_to(self.path.parent / source.video.path, path))
                document = PutSource(replace(source, video=video)).apply(document)
            with self._copy(draft, pending, progress) as file:
                layout.give_identity(file)
                layout.write_state(file, document, revision)

    @contextlib.contextmanager
    def extend(self, progress: Progress = SILENT) -> Iterator[SessionWriter]:
        """Add files. That is saved at once, and undo does not reach back past it."""
        self._writable()
        with self._rewrite_lock, draft_of(self.path) as draft:
            self._extending = True
            try:
                document, _, pending = self._snapshot()
                with self._copy(draft, pending, progress) as file:
                    writer = SessionWriter(file, self.path, document, self.author)
                    yield writer
                    check_signatures(document, writer.document)
                    writer.finish(self.revision)
                self._handle.replace_with(draft)
                self.document, self._stored = writer.document, {}
                self._undo.clear()
                self._redo.clear()
                self._forget(pending)
            finally:
                self._extending = False

    def close(self, *, save: bool = True) -> None:
        if self._lenders:
            self.author = self._lenders.pop()
            return
        try:
            if save and self._journal:
                self.save()
        finally:
            self._handle.close()
            if self._journal:
                self._journal.close()
                self._journal = None

    def _snapshot(self) -> tuple[Document, str, list[Done]]:
        with self._state_lock:
            return self.document, self.revision, list(self._unsaved)

    @contextlib.contextmanager
    def _copy(self, draft: Path, pending: list[Done], progress: Progress) -> Iterator[Any]:
        self._handle.copy_to(draft, progress)
        with patiently(draft, lambda: layout.open_to_write(draft, new=False)) as file:
            layout.append_history(file, (row for done in pending for row in done.rows()))
            yield file

    def _forget(self, saved: list[Done]) -> None:
        with self._state_lock:
            del self._unsaved[: len(saved)]
            if not self._unsaved:  # else edits arrived during the save, and a replay skips the saved ones
                self._writable().clear()


@contextlib.contextmanager
def new_session(path: Path, *, force: bool = False) -> Iterator[SessionWriter]:
    """The session appears only when the block ends without an error."""
    path = Path(path).resolve()
    with _claimed(path, force=force) as draft, layout.open_to_write(draft, new=True) as file:
        writer = SessionWriter(file, path, Document(), login_name())
        yield writer
        writer.finish(layout.new_token())


@contextlib.contextmanager
def _claimed(path: Path, *, force: bool) -> Iterator[Path]:
    """Yield the draft of a new session at `path`, which nobody else may have open."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a session file, such as {path / 'night.h5'}.")
    journal = Journal(path)
    try:
        if not force and (path.exists() or journal.size):
            found = path if path.exists() else journal.path
            raise InputError(f"{found} already exists. Choose another name, or replace it with --force.")
        remove_drafts(path)
        with draft_of(path) as draft:
            yield draft
            flush(draft)
            publish(draft, path)
            journal.clear()
    finally:
        journal.close()
