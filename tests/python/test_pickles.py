import pickle

import pytest
import tornadohash
from tornadohash import Hasher, HyperLogLog, Similarity


def objects():
    """What tests/data/python-v1-pickle.bin and python-v2-pickle.bin hold."""
    hasher = Hasher(7, derived=5, kernel="scalar")
    hll = HyperLogLog(hasher, precision=4).update(range(100))
    similarity = Similarity(hasher, bins=8).update(["a", "b"])
    return [hasher, hll, similarity, HyperLogLog.restore(hll.save())]


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_a_pickle_names_no_kernel_and_nothing_private(protocol):
    pickled = pickle.dumps(objects(), protocol)
    assert b"scalar" not in pickled and b"tornadohash._" not in pickled
    assert pickle.loads(pickled) == objects()
    assert pickle.loads(pickled)[0].kernel == tornadohash.kernels()[0]


def test_a_stored_pickle_remembers_the_types_of_its_values(root):
    hll = pickle.loads((root / "tests/data/python-v2-pickle.bin").read_bytes())[1]
    with pytest.warns(tornadohash.MixedTypesWarning, match="int and float"):
        hll.update([1.0])


@pytest.mark.parametrize("version", [1, 2])
def test_the_stored_pickle_still_loads_and_updates(root, version):
    stored = pickle.loads((root / f"tests/data/python-v{version}-pickle.bin").read_bytes())
    fresh = objects()
    assert stored == fresh
    for index in 1, 2:
        assert stored[index].update(range(500)) == fresh[index].update(range(500))
    assert stored[3].hasher is None
