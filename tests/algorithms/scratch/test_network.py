import numpy as np
import pytest

from benchmarks.fitting.training import new_network, to_json
from workbench.algorithms.scratch.network import Network
from workbench.algorithms.scratch.training import gradients


@pytest.fixture
def network():
    made = new_network(np.random.default_rng(0), 5, 6, (1, 3))
    return Network(tuple(layer.astype(np.float64) + 0.05 for layer in made.layers), made.dilations)


def test_a_frame_is_seen_no_further_than_the_reach(network):
    features = np.random.default_rng(1).normal(size=(30, 5))
    nudged = features.copy()
    nudged[15] += 3
    changed = np.flatnonzero(network.log_odds(nudged) != network.log_odds(features))
    assert (changed.min(), changed.max()) == (15 - network.reach_frames, 15 + network.reach_frames)


def test_the_gradients_are_the_slopes_of_the_loss(network):
    rng = np.random.default_rng(2)
    features, labels, weights = rng.normal(size=(20, 5)), rng.random(20), rng.random(20)

    def loss():
        log_odds = network.log_odds(features)
        return weights @ (np.logaddexp(0, log_odds) - labels * log_odds)

    for layer, slope in zip(network.layers, gradients(network, features, labels, weights), strict=True):
        nudge, before = 1e-7 * rng.normal(size=layer.shape), loss()
        layer += nudge
        assert loss() - before == pytest.approx((slope * nudge).sum(), rel=1e-3)
        layer -= nudge


def test_a_network_survives_its_file(network):
    features = np.random.default_rng(3).normal(size=(20, 5))
    assert Network.from_json(to_json(network)).log_odds(features) == pytest.approx(
        network.log_odds(features), abs=0.01
    )
