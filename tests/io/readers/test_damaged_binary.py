"""A cut, shuffled or corrupted file gives a result or a message that names it, in bounded memory."""

import tracemalloc

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from tests.support import recordings as made
from tests.support import wristbands
from workbench.analysis.importing.inputs import import_files
from workbench.model.errors import InputError

VALUES = made.wave(480)
VARIABLES = {"rec": {"x": VALUES.reshape(-1, 2), "fs": 50.0, "labels": np.array(["a", "b"], object)}}
WRITERS = {
    "a.edf": lambda path: made.write_edf(
        path, {"a": (VALUES, 120), "b": (VALUES[:4], 1)}, annotations=[(1, 2, "x")]
    ),
    "a.wav": lambda path: soundfile.write(path, VALUES, 8000),
    "a.flac": lambda path: soundfile.write(path, VALUES, 8000),
    "a.cwa": lambda path: made.write_cwa(path, VALUES.reshape(-1, 3)),
    "a.gt3x": lambda path: wristbands.write_gt3x(
        path, enumerate(map(wristbands.plain, VALUES.reshape(-1, 48))), 16
    ),
    "a.bin": lambda path: wristbands.write_geneactiv(path, made.wave(3600)),
    "a.avro": lambda path: wristbands.write_avro(path, VALUES.reshape(-1, 3)),
    "a.acq": lambda path: made.write_acq(path, {"a": (VALUES, 1), "b": (VALUES[:120] / 3, 4)}),
    "a.tdms": lambda path: made.write_tdms(path, {"g": {"a": (VALUES, {"wf_increment": 0.01})}}),
    "v4.mat": lambda path: savemat(path, {"fs": 50.0, "x": VALUES}, format="4"),
    "v5.mat": lambda path: savemat(path, VARIABLES),
    "v7.mat": lambda path: savemat(path, VARIABLES, do_compression=True),
    "v73.mat": lambda path: made.write_mat_73(path, {"x": VALUES, "fs": 50.0}),
    "a.hea": lambda path: (pytest.importorskip("wfdb"), made.write_wfdb(path, VALUES.reshape(-1, 2))),
    "psg.xml": lambda path: made.write_text(
        path,
        f"<CMPStudyConfig><EpochLength>30</EpochLength>{'<SleepStage>2</SleepStage>' * 9}</CMPStudyConfig>",
    ),
    "psg.csv": lambda path: made.write_text(path, "Epoch,Stage\n" + "".join(f"{n},N2\n" for n in range(30))),
    "a.eaf": lambda path: made.write_text(path, made.ELAN),
    "a.boris": lambda path: made.write_boris(path, {"o": [(1, "", "rub"), (2, "", "rub"), (3, "", "cough")]}),
}


def damaged(data, seed):
    random = np.random.default_rng(seed)
    data = bytearray(data)

    def place():
        return int(len(data) * random.random() ** 2)  # headers come first, and matter most

    match seed % 5:
        case 0:
            del data[place() :]
        case 1:
            for _ in range(3):
                data[place()] = random.integers(256)
        case 2:
            word, at = random.choice([b"\xff\xff\xff\x7f", b"\xff" * 4, b"9999", b"1e99", b"-1  "]), place()
            data[at : at + 4] = word
        case 3:
            first, middle, stop = sorted(place() for _ in range(3))
            data[first:stop] = data[middle:stop] + data[first:middle]
        case 4:
            at = place()
            data[at : at + 8] = bytes(8)
    return data


@pytest.mark.parametrize("name", WRITERS)
def test_damage_gives_a_result_or_a_message(tmp_path, name):
    path, out = tmp_path / name, tmp_path / "out.h5"
    WRITERS[name](path)
    whole = path.read_bytes()
    import_files([path], out)

    @settings(max_examples=15)
    @given(st.integers(0, 2**32))
    def check(seed):
        out.unlink(missing_ok=True)
        path.write_bytes(damaged(whole, seed))
        tracemalloc.start()
        try:
            import_files([path], out)
        except InputError as error:
            assert name in str(error)
            assert not out.exists()
        finally:
            peak_bytes = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
        assert peak_bytes < 150e6

    check()
