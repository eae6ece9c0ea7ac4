"""The training: what it may read, that it is seeded, and that it trains the integer network."""

import numpy as np
import pytest

from qrscore.bench.accuracy import DS2
from qrscore.ecg.tuning_split import KEPT_OUT, RECORDS
from qrscore.golden.blocks.network import Layer, format_weights
from qrscore.golden.blocks.network_model import NetworkModel
from qrscore.golden.cores.multiband import MultibandParams
from qrscore.golden.judge.judge import Judge
from qrscore.train.corpus import Corpus


def test_no_judging_or_paced_record_is_trained_on():
    assert not set(RECORDS["mitdb"]) & {*DS2, "118", "119", "102", "104", "107", "217"}
    assert not {"cpsc2019", "motion", "nstdb", "ec13"} & set(RECORDS)
    assert not any(set(records) & set(RECORDS[name]) for name, records in KEPT_OUT.items())


def test_missing_records_are_named_unless_they_are_left_out(tmp_path):
    assert tmp_path / "mitdb" / "101.hea" in Corpus(tmp_path).missing()
    assert tmp_path / "mitdb" / "101.hea" not in Corpus(tmp_path, frozenset({"101"})).missing()


@pytest.mark.slow
def test_the_last_phase_trains_the_very_network_that_the_model_runs():
    import jax.numpy as jnp

    from qrscore.train.fit import log_odds

    layers = (Layer(4, 8, 3, folded=True), Layer(8, 8, 3, dilation=5, ahead=1), Layer(8, 1))
    rng = np.random.default_rng(0)
    weights = tuple(rng.integers(-24, 40, layer.shape, np.int32) for layer in layers)
    frames = rng.integers(-128, 128, (500, 4))
    parameters = [(jnp.array(rows[:, 1:] / 64), jnp.array(rows[:, 0] / 4)) for rows in weights]
    trained = np.floor(log_odds(layers, parameters, jnp.array(frames.T / 16), True)[0] * 8 + 1)
    modelled = NetworkModel(layers, weights).process(frames)[-1][:, 0]
    assert len(set(modelled)) > 30
    assert np.array_equal(trained.clip(0, 127), modelled)


@pytest.mark.slow
def test_a_resumed_network_learns_what_is_new_and_keeps_the_rest():
    import optax

    from qrscore.train.fit import Learner

    def loss(log_odds, target, importance):
        return (importance * optax.sigmoid_binary_cross_entropy(log_odds[0], target)).mean()

    layers, rng = (Layer(8, 16), Layer(16, 1)), np.random.default_rng(0)
    start = tuple(rng.integers(-30, 31, layer.shape, np.int32) for layer in layers)
    start[0][:, 0], start[1][0, 0] = 0, 10
    inputs = rng.integers(-30, 30, (400, 8))
    new = np.arange(400) < 100
    inputs[:, 0] = 100 * new

    def scores(weights):
        return NetworkModel(layers, weights).process(inputs)[-1][:, 0]

    strayed = []
    for kept in (~new, np.zeros(400)):
        learner = Learner(layers, loss, rng, steps=400, rate=0.05, start=start)
        for _ in range(400):
            learner.step(inputs.T, np.zeros(400), new * 1.0, kept=kept * 1.0)
        after = scores(learner.integers())
        assert (after[new] == 0).all() and (scores(start)[new] > 0).any()
        strayed.append(np.abs(after - scores(start))[~new].mean())
    assert strayed[0] < strayed[1] / 3


@pytest.mark.slow
def test_training_is_seeded_and_learns(database):
    from qrscore.train import judge
    from qrscore.train.episodes import CLINICAL
    from qrscore.train.lessons import beat_at, lessons

    corpus, params = Corpus(database("mitdb").parent), MultibandParams()

    def run():
        rng = np.random.default_rng(1)
        material = lessons(CLINICAL, corpus, 150, rng)
        found = [params.finder().process(lesson.ecg)[1] for lesson in material]
        return material, found, judge.train(params, material, found, 600, rng)

    (material, found, weights), (*_, again) = run(), run()
    assert format_weights(weights) == format_weights(again)
    right = [
        (Judge(params.judge, weights).process(candidates).scores > 0)
        == (beat_at(lesson.beats, candidates.places - params.judging_delay) >= 0)
        for lesson, candidates in zip(material, found, strict=True)
    ]
    assert np.concatenate(right).mean() > 0.9
