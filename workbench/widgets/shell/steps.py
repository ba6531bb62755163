"""The steps of the job. Each has its own panels and lanes."""

from typing import Literal, get_args

Step = Literal["load", "sync", "detect", "review", "report"]
STEPS: tuple[Step, ...] = get_args(Step)
