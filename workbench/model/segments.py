"""Labelled stretches of time, and the table that holds thousands of them."""

import json
import math
import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.model.errors import InputError
from workbench.model.intervals import Spans

SCRATCH = "scratch"
POSSIBLE_SCRATCH = "possible_scratch"  # a near miss: offered for review, not counted
SCRATCH_MEASUREMENTS = ("strokes", "rate_hz", "intensity")  # columns of every table of bouts
SITES = ("head", "trunk", "leg")

_ids = random.Random()


def new_id() -> int:
    # Random, so that an id is never reused after a deletion; 48 bits survive a spreadsheet.
    return _ids.getrandbits(48)


class Status(StrEnum):
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    EDITED = "edited"
    REJECTED = "rejected"


class Provenance(StrEnum):
    """How a segment came by its status."""

    UNRECORDED = ""  # as a detector or a file gave it, or decided before this was kept
    SINGLE = "single"  # a person decided it by itself
    BULK = "bulk"  # accepted unseen, for its confidence
    ADDED = "added"  # a person marked it


@dataclass(frozen=True)
class Segment:
    """[start_s, end_s) on the session clock. A point event ends where it starts."""

    start_s: float
    end_s: float
    label: str = SCRATCH
    status: Status = Status.PROPOSED
    flag: str = ""  # why a person should look; empty when there is no reason
    note: str = ""
    site: str = ""
    confidence: float | None = None  # 0 to 1
    measurements: Mapping[str, float | str] = field(default_factory=dict)  # such as strokes or rate_hz
    id: int = field(default_factory=new_id)
    provenance: Provenance = Provenance.UNRECORDED

    def __post_init__(self) -> None:
        if not (math.isfinite(self.start_s) and math.isfinite(self.end_s) and self.start_s <= self.end_s):
            raise InputError(f"A segment cannot run from {self.start_s:g} s to {self.end_s:g} s.")

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


NUMBER_COLUMNS = {"id": "<i8", "start_s": "<f8", "end_s": "<f8", "confidence": "<f8"}
TEXT_COLUMNS = ("label", "status", "flag", "note", "site", "measurements", "provenance")


def _measurements_text(measurements: Mapping[str, float | str]) -> str:
    known = {key: value for key, value in measurements.items() if value == value}  # NaN is 'unknown'
    return json.dumps(known, ensure_ascii=False, default=lambda number: number.item()) if known else ""


class Segments:
    """An immutable table of segments in time order.

    It is stored by column, so that opening, drawing and counting a night's segments need no Python loop.
    """

    def __init__(self, columns: Mapping[str, NDArray[Any]]) -> None:
        if "provenance" not in columns:  # as in a session of format 1
            columns = {**columns, "provenance": np.full(len(columns["id"]), "", object)}
        self.columns = {name: columns[name] for name in (*NUMBER_COLUMNS, *TEXT_COLUMNS)}
        if not (np.diff(columns["start_s"]) > 0).all():
            order = np.lexsort((columns["id"], columns["end_s"], columns["start_s"]))
            self.columns = {name: column[order] for name, column in self.columns.items()}
        for column in self.columns.values():
            column.flags.writeable = False

    @classmethod
    def of(cls, segments: Iterable[Segment] = ()) -> "Segments":
        rows = list(segments)
        if len({row.id for row in rows}) < len(rows):  # as when one segment was copied to make another
            rows = [replace(row, id=new_id()) for row in rows]
        kinds = NUMBER_COLUMNS | dict.fromkeys(("label", "flag", "note", "site"), object)
        columns = {name: np.array([getattr(row, name) for row in rows], kind) for name, kind in kinds.items()}
        columns["status"] = np.array([Status(row.status).value for row in rows], object)
        columns["provenance"] = np.array([Provenance(row.provenance).value for row in rows], object)
        columns["measurements"] = np.array([_measurements_text(row.measurements) for row in rows], object)
        return cls(columns)

    def __len__(self) -> int:
        return len(self.columns["id"])

    def __getitem__(self, row: int) -> Segment:
        cell = {name: column[row] for name, column in self.columns.items()}
        return Segment(
            float(cell["start_s"]),
            float(cell["end_s"]),
            cell["label"],
            Status(cell["status"]),
            cell["flag"],
            cell["note"],
            cell["site"],
            None if math.isnan(cell["confidence"]) else float(cell["confidence"]),
            json.loads(cell["measurements"]) if cell["measurements"] else {},
            int(cell["id"]),
            Provenance(cell["provenance"]),
        )

    def __iter__(self) -> Iterator[Segment]:
        return (self[row] for row in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Segments) and all(
            np.array_equal(column, other.columns[name], equal_nan=name == "confidence")
            for name, column in self.columns.items()
        )

    def __repr__(self) -> str:
        return f"<{len(self)} segments>"

    @cached_property
    def spans(self) -> Spans:
        return np.column_stack([self.columns["start_s"], self.columns["end_s"]])

    @cached_property
    def standing(self) -> NDArray[np.bool_]:
        """Which rows are not rejected."""
        return self.columns["status"] != Status.REJECTED.value

    @cached_property
    def undecided(self) -> NDArray[np.bool_]:
        return self.columns["status"] == Status.PROPOSED.value

    @cached_property
    def flagged(self) -> NDArray[np.bool_]:
        return self.columns["flag"] != ""

    @cached_property
    def counted(self) -> NDArray[np.bool_]:
        """Which rows count as scratching."""
        return self.labelled(SCRATCH)

    @cached_property
    def examined(self) -> NDArray[np.bool_]:
        """Which rows a person is known to have decided one by one, or marked."""
        return ~self.undecided & (self.decided_as(Provenance.SINGLE) | self.decided_as(Provenance.ADDED))

    def decided_as(self, provenance: Provenance) -> NDArray[np.bool_]:
        return self.columns["provenance"] == provenance.value

    def labelled(self, label: str) -> NDArray[np.bool_]:
        """Which rows carry a label and are not rejected."""
        return (self.columns["label"] == label) & self.standing

    def row_of(self, segment_id: int) -> int | None:
        rows = np.flatnonzero(self.columns["id"] == segment_id)
        return int(rows[0]) if len(rows) else None

    def get(self, segment_id: int) -> Segment | None:
        row = self.row_of(segment_id)
        return None if row is None else self[row]

    def touching(self, start_s: float, end_s: float) -> NDArray[np.intp]:
        """The rows that reach into a closed span."""
        return np.flatnonzero((self.columns["start_s"] <= end_s) & (self.columns["end_s"] >= start_s))

    def where(self, rows: NDArray[Any]) -> "Segments":
        """The rows picked by a mask or by their numbers."""
        return Segments({name: column[rows] for name, column in self.columns.items()})

    def with_columns(self, **columns: NDArray[Any]) -> "Segments":
        return Segments(self.columns | columns)

    def changed(self, put: "Segments", remove: tuple[int, ...] = ()) -> "Segments":
        """This table with `put` added or replaced by id, and the ids in `remove` gone."""
        if len(put) == 1 and not remove and (row := self.row_of(put.columns["id"][0])) is not None:
            # Most edits are one decision, which leaves most columns as they are.
            differing = {name: new for name, new in put.columns.items() if new[0] != self.columns[name][row]}
            parts = {name: np.split(self.columns[name], [row, row + 1]) for name in differing}
            return self.with_columns(
                **{
                    name: np.concatenate([parts[name][0], new, parts[name][2]])
                    for name, new in differing.items()
                }
            )
        keep = ~np.isin(self.columns["id"], np.r_[put.columns["id"], np.fromiter(remove, np.int64)])
        return Segments(
            {name: np.concatenate([column[keep], put.columns[name]]) for name, column in self.columns.items()}
        )
