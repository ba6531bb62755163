"""A bedroom with the usual events, and whichever troubles are asked for."""

import numpy as np

from benchmarks.bedroom import backgrounds, episodes, scratching
from benchmarks.bedroom.scene import RATE_HZ, Scene
from workbench.algorithms.simulation.body import ease
from workbench.model.intervals import intersect

_USUAL = {
    scratching.plain: 0.42,
    episodes.toss: 0.36,
    episodes.cough: 0.11,
    episodes.reach: 0.05,
    episodes.twitch: 0.04,
}
WAYS = {each.__name__: each for each in (scratching.light, scratching.rubbing, scratching.restless)}
EPISODES = {
    each.__name__: each
    for each in (
        *(
            episodes.coughing_fit,
            episodes.sobbing,
            episodes.hiccups,
            episodes.limb_movements,
            episodes.rocking,
        ),
        *(episodes.tremor, episodes.jiggling, episodes.shivering, episodes.grinding, episodes.handiwork),
        *(episodes.phone, episodes.footsteps, episodes.pet, episodes.carer, episodes.crackle),
    )
}
BACKGROUNDS = {
    each.__name__: each
    for each in (
        *(backgrounds.partner, backgrounds.machine, backgrounds.mattress_pump, backgrounds.music),
        *(backgrounds.traffic, backgrounds.snoring, backgrounds.cpap, backgrounds.loose_sensor),
    )
}
SOFT, CHANGED = "soft", "changed"
TROUBLES = (*WAYS, *EPISODES, *BACKGROUNDS, SOFT, CHANGED)


def bedroom(rng, hands, duration_s, troubles=(), pause_s=None):
    """Four legs' readings at `RATE_HZ`, and the spans of scratching."""
    scene = Scene(rng, duration_s, hands)
    backgrounds.body(scene, scene.breath)
    backgrounds.building(scene)
    shares = dict(_USUAL)
    for name in troubles:
        if name in WAYS:
            shares |= {WAYS[name]: 0.35, scratching.plain: 0.1}
        elif name in EPISODES:
            shares[EPISODES[name]] = 0.16
        elif name in BACKGROUNDS:
            BACKGROUNDS[name](scene)
    events, chances = list(shares), np.array(list(shares.values()))
    now_s, pause_s = rng.uniform(0, 8), pause_s or scene.between(2, 14)
    while now_s < duration_s - 4:
        now_s = events[rng.choice(len(events), p=chances / chances.sum())](scene, now_s)
        now_s += 0.3 + rng.exponential(pause_s)
    values = scene.sensed(SOFT in troubles)
    if CHANGED in troubles:
        other = scene.sensed() * scene.between(0.25, 4) * rng.lognormal(0, 0.4, (4, 1))
        at_s = rng.uniform(0.35, 0.65) * duration_s
        values += (other - values) * ease(scene.times_s, at_s, at_s + 1 / RATE_HZ)
    return values, intersect(scene.scratching, [(0, duration_s)])
