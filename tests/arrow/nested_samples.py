"""Random nested pyarrow arrays, each with its values as the model takes them."""

import itertools

import pyarrow as pa
from format_model import Choice, Interval, Map


class Sampler:
    """Every array is a slice, and has elements that no value uses."""

    def __init__(self, source, for_polars=False):
        self.random = source
        self.leaves = [self.integers, self.strings, self.floats]
        self.parents = [self.lists, self.fixed_lists, self.structs]
        if not for_polars:
            self.leaves += [self.intervals, self.nulls]
            self.parents += [self.views, self.maps, self.unions, self.dictionaries, self.runs]

    def array(self, length, depth):
        before, after = self.random.choice([0, 0, 1, 9]), self.random.choice([0, 3])
        make = self.random.choice(self.parents if depth > 0 else self.leaves)
        array, values = make(before + length + after, depth - self.random.choice([1, 1, 2]))
        return array.slice(before, length), values[before : before + length]

    def hide(self, values):
        """The mask of some NULLs, and the values with them."""
        share = self.random.choice([0, 0, 0.2, 0.9])
        mask = [self.random.random() < share for _ in values]
        shown = [None if hidden else value for hidden, value in zip(mask, values, strict=True)]
        return pa.array(mask, pa.bool_()), shown

    def leaf(self, values, *types):
        _, values = self.hide(values)
        return pa.array(values, self.random.choice(types)), values

    def integers(self, length, _):
        values = [self.random.randrange(-99, 99) for _ in range(length)]
        return self.leaf(values, pa.int64(), pa.int64(), pa.int8())

    def strings(self, length, _):
        values = ["ab" * self.random.randrange(20) for _ in range(length)]
        return self.leaf(values, pa.string(), pa.large_string(), pa.string_view())

    def floats(self, length, _):
        values = self.random.choices([0.0, -0.0, 1.5, float("nan")], k=length)
        return self.leaf(values, pa.float32(), pa.float64())

    def intervals(self, length, _):
        parts = [-(2**31), -1, 0, 30, 2**31 - 1], [-(2**63), -1000, 0, 1, 2**63 - 808]
        triples = [
            (*self.random.choices(parts[0], k=2), self.random.choice(parts[1]))
            for _ in range(length)
        ]
        array, triples = self.leaf(triples, pa.month_day_nano_interval())
        return array, [triple and Interval.of(*triple) for triple in triples]

    def nulls(self, length, _):
        return pa.nulls(length), [None] * length

    def sizes(self, length):
        """Mostly short, and at times past a block of the signature or a batch of the library."""
        sizes = [self.random.randrange(4) for _ in range(length)]
        if length > 0 and self.random.random() < 0.3:
            sizes[self.random.randrange(length)] = self.random.choice([32, 33, 70, 600])
        return sizes

    def offsets(self, length):
        return list(itertools.accumulate(self.sizes(length), initial=self.random.randrange(3)))

    def lists(self, length, depth):
        offsets = self.offsets(length)
        child, members = self.array(offsets[-1], depth)
        mask, values = self.hide([members[a:b] for a, b in itertools.pairwise(offsets)])
        kind, width = self.random.choice(
            [(pa.ListArray, pa.int32()), (pa.LargeListArray, pa.int64())]
        )
        return kind.from_arrays(pa.array(offsets, width), child, mask=mask), values

    def views(self, length, depth):
        sizes = self.sizes(length)
        child, members = self.array(max(sizes, default=0) + length // 2, depth)
        starts = [self.random.randint(0, len(members) - size) for size in sizes]
        mask, values = self.hide([members[a : a + n] for a, n in zip(starts, sizes, strict=True)])
        kind, width = self.random.choice(
            [(pa.ListViewArray, pa.int32()), (pa.LargeListViewArray, pa.int64())]
        )
        return kind.from_arrays(
            pa.array(starts, width), pa.array(sizes, width), child, mask=mask
        ), values

    def fixed_lists(self, length, depth):
        width = self.random.choice([1, 2, 3])
        child, members = self.array(length * width, depth)
        mask, values = self.hide([members[i * width : (i + 1) * width] for i in range(length)])
        return pa.FixedSizeListArray.from_arrays(child, width, mask=mask), values

    def structs(self, length, depth):
        fields = [self.array(length, depth) for _ in range(self.random.randint(1, 3))]
        mask, values = self.hide(list(zip(*(members for _, members in fields), strict=True)))
        arrays = [array for array, _ in fields]
        return pa.StructArray.from_arrays(arrays, list("abc")[: len(arrays)], mask=mask), values

    def maps(self, length, depth):
        offsets = self.offsets(length)
        keys = [str(self.random.randrange(50)) for _ in range(offsets[-1])]
        child, items = self.array(len(keys), depth)
        entries = list(zip(keys, items, strict=True))
        mask, values = self.hide([Map(entries[a:b]) for a, b in itertools.pairwise(offsets)])
        parts = pa.array(offsets, pa.int32()), pa.array(keys, pa.string()), child
        return pa.MapArray.from_arrays(*parts, mask=mask), values

    def unions(self, length, depth):
        codes = self.random.sample(range(128), self.random.randint(1, 3))
        is_dense = self.random.random() < 0.5
        children = [self.array(length // 2 + 1 if is_dense else length, depth) for _ in codes]
        places = [self.random.randrange(len(codes)) for _ in range(length)]
        rows = [self.random.randrange(length // 2 + 1) if is_dense else i for i in range(length)]
        rows.sort()
        values = [Choice(p, children[p][1][row]) for p, row in zip(places, rows, strict=True)]
        tags = pa.array([codes[place] for place in places], pa.int8())
        parts = [array for array, _ in children], list("abc")[: len(codes)], codes
        if is_dense:
            return pa.UnionArray.from_dense(tags, pa.array(rows, pa.int32()), *parts), values
        return pa.UnionArray.from_sparse(tags, *parts), values

    def dictionaries(self, length, depth):
        child, members = self.array(self.random.choice([1, 5, length + 1]), depth)
        _, indices = self.hide([self.random.randrange(len(members)) for _ in range(length)])
        array = pa.DictionaryArray.from_arrays(pa.array(indices, pa.int32()), child)
        return array, [None if index is None else members[index] for index in indices]

    def runs(self, length, depth):
        ends = sorted(
            {self.random.randint(1, length + 1) for _ in range(length // 3)} | {length + 1}
        )
        child, members = self.array(len(ends), depth)
        spans = zip(members, itertools.pairwise([0, *ends]), strict=True)
        values = [member for member, (a, b) in spans for _ in range(a, b)]
        return pa.RunEndEncodedArray.from_arrays(pa.array(ends, pa.int32()), child), values
