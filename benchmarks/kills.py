"""Kill a working process again and again, and count the confirmed edits that were lost.

python -m benchmarks.kills [KILLS]
"""

import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.io.store.kills import ACTIVITIES, kill_once, prepare

_KILLS_PER_SESSION = 20


def main(kills: int) -> int:
    moments = random.Random(0)
    killed, confirmed, lost = Counter[str](), Counter[str](), Counter[str]()
    for first in range(0, kills, _KILLS_PER_SESSION):
        with tempfile.TemporaryDirectory() as folder:
            path = prepare(Path(folder))
            for number in range(first, min(first + _KILLS_PER_SESSION, kills)):
                activity = ACTIVITIES[number % len(ACTIVITIES)]
                edits, missing = kill_once(path, activity, moments.uniform(0, 0.4))
                killed[activity] += 1
                confirmed[activity] += edits
                lost[activity] += missing
    print("| Killed while | Kills | Edits confirmed | Lost |\n|---|---|---|---|")
    for activity in ACTIVITIES:
        print(f"| {activity} | {killed[activity]} | {confirmed[activity]} | {lost[activity]} |")
    return 1 if lost.total() else 0


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 500))
