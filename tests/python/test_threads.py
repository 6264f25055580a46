import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pytest
from tornadohash import HyperLogLog, Similarity, _native


@pytest.mark.parametrize("kind", [HyperLogLog, Similarity])
def test_threads_that_share_sketches_lose_nothing(kind):
    keys = np.arange(400_000)
    pair = kind(), kind()

    def work(index):
        ours, theirs = pair[index % 2], pair[1 - index % 2]
        kind.restore(ours.update(keys[index::40]).merge(theirs).save())

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(40)))
    assert pair[0].merge(pair[1]) == kind().update(keys)


@pytest.mark.parametrize("kind", [HyperLogLog, Similarity])
def test_a_reader_never_sees_half_an_update(kind):
    keys = np.arange(2_000_000)
    sketch, seen = kind(), set()
    with ThreadPoolExecutor(1) as pool:
        update = pool.submit(sketch.update, keys)
        while not update.done():
            seen.add(sketch.save())
    assert seen <= {kind().save(), update.result().save()}


@pytest.mark.parametrize("call", ["hash", "update"])
def test_other_threads_run_during_a_call(hasher, call):
    """With switching all but off, another thread can run only where the GIL is released."""
    keys = np.arange(1_000_000)
    function = hasher.hash if call == "hash" else HyperLogLog().update
    function(keys)
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: go.wait() and ran.append(True))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        for _ in range(1000):
            if not ran:
                function(keys)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def large_table():
    numbers = np.arange(200_003)
    words = pa.array(["a", None, "longer than twelve bytes"]).take(numbers % 3)
    chunks = pa.chunked_array([words[:70_001], words[70_001:]])
    lists = pa.ListArray.from_arrays(np.arange(len(numbers) + 1) // 2, numbers)
    return pa.table([numbers, chunks, words.dictionary_encode(), lists], list("abcd"))


@pytest.mark.parametrize("threads", [2, 5, None])
def test_threads_change_no_result(hasher, threads):
    table = large_table()
    hashes, parts = hasher.hash(table), hasher.partition(table, 7)
    for source in lambda: table, lambda: table.to_reader(9000):
        assert np.array_equal(hasher.hash(source(), threads=threads), hashes)
        assert np.array_equal(hasher.partition(source(), 7, threads=threads), parts)
        for kind in HyperLogLog, Similarity:
            assert kind().update(source(), threads=threads) == kind().update(table)
    assert np.array_equal(hasher.hash_rows(table.columns, threads=threads), hashes)


def test_threads_work_at_the_same_time(hasher, monkeypatch):
    both, real = threading.Barrier(2), _native.hash_batch
    monkeypatch.setattr(_native, "hash_batch", lambda *given: (both.wait(60), real(*given)))
    keys = np.arange(2**16)
    found = hasher.hash(keys, threads=2)
    monkeypatch.undo()
    assert np.array_equal(found, hasher.hash(keys))


def test_a_failure_on_any_thread_is_raised_and_changes_no_sketch(hasher):
    indices = np.zeros(200_000, np.int32)
    indices[-1] = 5
    column = pa.DictionaryArray.from_arrays(indices, ["a"], safe=False)
    sketch = HyperLogLog()
    for call in hasher.hash, sketch.update:
        with pytest.raises(ValueError, match="index"):
            call(column, threads=3)
        with pytest.raises(ValueError, match="threads is 0"):
            call([1], threads=0)
    assert sketch == HyperLogLog()
