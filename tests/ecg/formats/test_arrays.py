import h5py
import numpy as np
import pytest
from scipy.io import savemat

from qrscore.ecg.read import read
from qrscore.support.errors import InputError


@pytest.mark.parametrize(
    "arrange",
    [
        lambda x: x.astype(">i2"),
        lambda x: x[:, None].astype(float),
        lambda x: np.stack([x, -x]),
        lambda x: np.column_stack([np.arange(len(x)), x]),
    ],
)
def test_npy_in_any_orientation(tmp_path, counts, arrange):
    np.save(tmp_path / "x.npy", arrange(counts))
    assert np.array_equal(read(tmp_path / "x.npy", fs=360, gain=200).samples(), counts)


@pytest.mark.parametrize(
    "array", [np.array([{}, {}]), np.zeros((3, 3, 3)), np.array(["a", "b"]), []]
)
def test_npy_of_anything_else_is_refused(tmp_path, array):
    np.save(tmp_path / "x.npy", array)
    with pytest.raises(InputError, match="numbers"):
        read(tmp_path / "x.npy", fs=360)


def test_physionets_mat_with_its_info(tmp_path, write, counts):
    stored = np.stack([counts * 0, counts + 1024]).astype(np.int16)
    stored[1, 5] = -32768
    savemat(tmp_path / "xm.mat", {"val": stored}, format="4")
    info = [
        "Sampling frequency: 360 Hz  Sampling interval: 0.002777777778 sec",
        "Row\tSignal\tGain\tBase\tUnits",
        "1\tRESP\t1\t0\tNU",
        "2\tMLII\t200\t1024\tmV",
    ]
    recording = read(write("xm.info", "\r\n".join(info)))
    assert (recording.name, recording.lead, recording.rate) == ("xm", "MLII", 360)
    assert np.array_equal(recording.samples(), np.where(stored[1] < 0, -32768, counts))


@pytest.mark.parametrize("timing", [{"Fs": 360}, {"t": np.arange(2880) / 360}])
def test_a_matlab_workspace(tmp_path, counts, timing):
    savemat(tmp_path / "x.mat", {**timing, "ecg": counts, "note": "rest"})
    assert np.array_equal(read(tmp_path / "x.mat", gain=200).samples(), counts)


@pytest.mark.parametrize(
    "arrange",
    [
        lambda x: {"rec": {"ecg": x, "fs": 360}},
        lambda x: {"a": {"acc": {"data": np.r_[x, x], "fs": 720}, "ecg": {"data": x, "fs": 360}}},
        lambda x: {"data": np.column_stack([-x, x]), "labels": ["RESP", "ECG"], "Fs": 360},
        lambda x: {"t": np.arange(len(x)) / 360, "signal": np.column_stack([x, -x])},
        lambda x: {
            "fs": 360,
            "ch": np.array([("RESP", -x), ("II", x)], [("name", "O"), ("y", "O")]),
        },
    ],
)
def test_matlab_structs(tmp_path, counts, arrange):
    savemat(tmp_path / "x.mat", arrange(counts))
    recording = read(tmp_path / "x.mat", gain=200)
    assert recording.rate == 360
    assert np.array_equal(recording.samples(), counts)


def test_matlab_7_3(tmp_path, counts):
    with h5py.File(tmp_path / "x.mat", "w", userblock_size=512) as file:
        file.create_group("rec").attrs["MATLAB_class"] = np.bytes_("struct")
        for name, value in {"ecg": [counts / 200], "fs": [[360.0]]}.items():
            file["rec"].create_dataset(name, data=value).attrs["MATLAB_class"] = np.bytes_("double")
    with (tmp_path / "x.mat").open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert np.array_equal(read(tmp_path / "x.mat", gain=1).samples(), counts)
