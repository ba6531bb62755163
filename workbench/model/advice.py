"""A message whose remedy is put differently on the command line and in the window."""

from typing import Self


class Advice(str):
    """Use it wherever a message goes: in an error, in `Progress.warn`, in a list of warnings.

    As text it is the problem and then `elsewhere`, the remedy for the command line and Python. The window
    shows the problem, with a button for each of the `actions`, which are ids such as "files.roles".
    """

    problem: str
    actions: tuple[str, ...]

    def __new__(cls, problem: str, *actions: str, elsewhere: str = "") -> Self:
        advice = super().__new__(cls, f"{problem} {elsewhere}" if elsewhere else problem)
        advice.problem, advice.actions = problem, actions
        return advice


def advice_in(message: str | BaseException) -> Advice:
    """The advice that a warning or an error carries; one without has no actions."""
    carried = message.args[0] if isinstance(message, BaseException) and len(message.args) == 1 else message
    return carried if isinstance(carried, Advice) else Advice(str(message))
