"""One line of the speed table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    work: str
    target: str
    result: str
    met: bool | None  # computed from the unrounded figures; None where there is no target
    peer: str = ""  # the other program, or the baseline, measured in the same run

    def markdown(self) -> str:
        met = "" if self.met is None else "yes" if self.met else "**no**"
        return f"| {self.work} | {self.target} | {self.result} | {self.peer} | {met} |"
