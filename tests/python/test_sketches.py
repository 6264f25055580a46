import copy
import pickle

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from tornadohash import Hasher, HyperLogLog, Similarity

each_kind = pytest.mark.parametrize("kind", [HyperLogLog, Similarity])


def test_the_count_lies_within_its_bounds(hasher):
    sketch = HyperLogLog(hasher, precision=12).update(np.arange(100_000) % 50_000)
    lower, upper = sketch.bounds(1e-4)
    assert 45_000 < lower < 50_000 < upper < 55_000
    assert lower < sketch.bounds()[0] < sketch.estimate() < sketch.bounds()[1] < upper
    assert (sketch.precision, sketch.fingerprint) == (12, hasher.fingerprint)


def test_the_similarity_lies_within_its_bounds(hasher):
    a, b = (Similarity(hasher, bins=4000).update(np.arange(n, n + 20_000)) for n in (0, 10_000))
    lower, upper = a.bounds(b, 1e-4)
    assert 0.25 < lower < 1 / 3 < upper < 0.42
    assert lower < a.estimate(b) < upper
    assert a.signature().shape == (a.bins,) == (4000,)
    assert lower < np.mean(a.signature() == b.signature()) < upper
    assert a.estimate(a) == 1


@each_kind
def test_a_sketch_depends_on_the_set_alone(kind):
    expected = kind().update([1, 2, 3])
    assert expected != kind().update([1, 2])
    for same in {3, 2, 1}, pa.chunked_array([[1, None], [3, 2]]), pd.array([1, 2, None, 3, 3]):
        assert kind().update(same) == expected
    assert kind().update([1]).merge(kind().update(np.int8([2, 3]))) == expected
    assert expected.copy().merge(expected).merge(expected) == expected.merge(expected)


@each_kind
def test_a_row_counts_even_if_its_values_are_null(kind):
    assert kind().update([None]) == kind() != kind().update_rows([[None], [None]])
    assert kind().update({"a": [1], "b": ["x"]}) == kind().update_rows([[1], ["x"]])


@each_kind
def test_copies_are_independent(kind):
    original = kind()
    for duplicate in original.copy(), copy.copy(original), copy.deepcopy(original):
        assert duplicate.update([1]) != original == kind()


@each_kind
def test_a_restored_sketch_needs_its_hasher_only_for_updates(kind, hasher):
    saved = kind(hasher).update([1]).save()
    assert kind.restore(saved, hasher).update([2]) == kind(hasher).update([1, 2])
    assert kind.restore(saved).merge(kind(hasher)).save() == saved
    assert kind.restore(saved).hasher is None
    assert kind.restore(kind().save()).hasher == Hasher()
    with pytest.raises(ValueError, match="pass its hasher"):
        kind.restore(saved).update([2])
    with pytest.raises(ValueError, match="another hasher"):
        kind.restore(saved, Hasher(1))


def test_the_stored_samples_are_still_written_and_read(root):
    for name, empty in [
        ("hll-v1.bin", HyperLogLog(Hasher(1), precision=6)),
        ("similarity-v1.bin", Similarity(Hasher(1), bins=50)),
    ]:
        sample = (root / "tests/data" / name).read_bytes()
        assert empty.update(range(100)).save() == sample == empty.restore(sample).save()


@pytest.mark.parametrize("pick", [lambda h: h % 10 == 0, lambda h: h & 0xFF00 < 0x1000])
def test_keys_picked_by_their_own_hashes_get_an_error_and_not_a_number(pick):
    ids = np.arange(1_000_000)
    picked = ids[pick(Hasher().hash(ids))]
    sketch = HyperLogLog().update(picked)
    for call in sketch.estimate, sketch.bounds, pickle.loads(pickle.dumps(sketch)).estimate:
        with pytest.raises(ValueError, match="seed"):
            call()
    assert "picked" in repr(sketch)
    cured = HyperLogLog(Hasher(1)).update(picked)
    assert cured.estimate() == pytest.approx(len(picked), rel=0.04)
    assert sketch.update(ids).estimate() == pytest.approx(len(ids), rel=0.04)


def test_a_similarity_of_picked_keys_is_refused_and_its_signature_warns():
    ids = np.arange(200_000)
    picked = Similarity().update(ids[Hasher().hash(ids) % 10 == 0])
    for call in picked.estimate, picked.bounds:
        with pytest.raises(ValueError, match="seed"):
            call(Similarity().update(ids))
    with pytest.warns(UserWarning, match="seed"):
        picked.signature()


@each_kind
def test_a_bad_later_chunk_changes_nothing(kind):
    chunks = [pa.DictionaryArray.from_arrays([index], ["a"], safe=False) for index in (0, 5)]
    sketch = kind()
    with pytest.raises(ValueError, match="index"):
        sketch.update(pa.chunked_array(chunks))
    assert sketch == kind()


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda: HyperLogLog(precision=19), ValueError, "precision"),
        (lambda: Similarity(bins=0), ValueError, "bins"),
        (lambda: HyperLogLog(14), TypeError, "must be a Hasher"),
        (lambda: HyperLogLog().merge(HyperLogLog(precision=4)), ValueError, "precision"),
        (lambda: HyperLogLog().merge(HyperLogLog(Hasher(1))), ValueError, "hasher"),
        (lambda: HyperLogLog().merge(Similarity()), TypeError, "not Similarity"),
        (lambda: HyperLogLog().bounds(0), ValueError, "probability"),
        (lambda: HyperLogLog().bounds("5%"), TypeError, "failure_probability must be a real"),
        (lambda: HyperLogLog().bounds(10**400), ValueError, "failure_probability is too large"),
        (lambda: HyperLogLog().update("abc"), TypeError, "not str"),
        (lambda: HyperLogLog.restore(Similarity().save()), ValueError, "saved"),
        (lambda: Similarity().estimate(Similarity(bins=5)), ValueError, "bins"),
        (lambda: Similarity().estimate([1]), TypeError, "not list"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, error, cause):
    with pytest.raises(error, match=cause):
        call()
