"""The C examples of the pages on columns and structures compile, and their assertions hold."""

import re

import pytest
from tools import ROOT, run

# An example stands in an inner block, so it may declare these names anew.
PROGRAM = """
#include <assert.h>
#include <stdio.h>
#include <tornadohash.h>

int main(void) {
    tornado_hasher *hasher;
    assert(tornado_create(42, NULL, &hasher) == TORNADO_OK);
    const int64_t values[] = {1, 2, 3};
    const uint64_t validity_words[] = {5};
    const uint32_t selected[] = {2, 0};
    const size_t length = 3, count = 2, width = 2;
    const tornado_column ids = tornado_column_of(TORNADO_TYPE_INT64, values, length);
    const tornado_column columns[] = {ids, ids};
    uint64_t hashes[3], words[3];
    tornado_error error = {""};
    {
        EXAMPLE
    }
    assert(error.message[0] == 0);
    tornado_destroy(hasher);
}
"""


@pytest.mark.parametrize("page", ["columns.md", "embedding.md", "structures.md"])
def test_examples(page, tmp_path):
    examples = re.findall(r"```c\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S)
    assert examples
    library = ROOT / "build/release/libtornadohash.a"
    for example in examples:
        (tmp_path / "example.c").write_text(PROGRAM.replace("EXAMPLE", example))
        run("cc", "-Werror", f"-I{ROOT}/include", "example.c", library, "-lm", cwd=tmp_path)
        run(tmp_path / "a.out")
