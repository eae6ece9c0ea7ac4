import pickle
from itertools import islice

import numpy as np
import pytest
from serial_device import terminal

from qrscore.api.comparison import compare
from qrscore.boards import link
from qrscore.boards.engine import open_board
from qrscore.boards.live import watch
from qrscore.ecg.read import read
from qrscore.ecg.synthetic import synthetic
from qrscore.golden.model import Model
from qrscore.sim.diff import diff
from qrscore.support.errors import InputError

RECORDING, PEAKS = synthetic(10)


def test_it_equals_the_model(board, wide_board):
    for engine in (board, pickle.loads(pickle.dumps(wide_board))):
        result = compare(engine, RECORDING)
        assert (result.mismatch, result.beats) == (None, len(PEAKS))


def test_each_block_brings_all_its_beats(board):
    samples, model = RECORDING.samples()[:700], Model(board.params)
    blocks = [samples[:0], *np.split(samples, 700)]
    expected = [model.feed(block).beats.tolist() for block in blocks]
    assert [trace.beats.tolist() for trace in board.run(blocks)] == expected
    assert any(expected)


def test_bytes_that_need_escapes_are_samples_too(board):
    samples = RECORDING.samples() + 0x7D7E
    assert diff(board, np.minimum(samples, 0x7FFF)).mismatch is None


def test_a_serial_device_says_what_it_holds_and_starts_afresh(wide_board):
    with terminal(wide_board.port) as port:
        engine = open_board(port, None, {"rate": "1000"})
        assert engine.params == wide_board.params
        for seed in (1, 2):
            result = compare(engine, synthetic(3, seed=seed)[0])
            assert result.mismatch is None and result.beats >= 3

        with pytest.raises(InputError, match="holds swt, not threshold"):
            open_board(port, "threshold")
        with pytest.raises(InputError, match="has rate=1000, not 360"):
            open_board(port, "swt", {"rate": 360})
        with pytest.raises(InputError, match="has encoding=unsigned, not signed"):
            open_board(port, "swt", {"encoding": "signed"})
        with engine.connect(), pytest.raises(InputError, match="another program"):
            open_board(port)


def test_a_silent_port_times_out(monkeypatch):
    monkeypatch.setattr(link, "SILENT_POLLS", 1)
    with terminal() as port, pytest.raises(InputError, match=f"no answer from {port}.*--program"):
        open_board(port)


def test_a_wrong_path_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"No such file.*--port sim"):
        open_board(str(tmp_path / "absent"))
    (tmp_path / "plain").touch()
    with pytest.raises(InputError, match="not a serial port"):
        open_board(str(tmp_path / "plain"))


@pytest.mark.slow
def test_every_core_replays_and_sees_the_test_signal(core, database):
    board = open_board("sim", core)
    result = diff(board, read(database("mitdb") / "208").samples()[: 20 * 360])
    assert result.mismatch is None and result.beats > 20

    with board.connect() as connection:
        updates = watch(connection, board.params)
        intervals = (rr for update in islice(updates, 2000) for rr in update.beats["rr"])
        assert list(islice(intervals, 4))[2:] == pytest.approx([288, 288], abs=1)
        updates.close()
