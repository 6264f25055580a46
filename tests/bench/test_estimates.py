"""Reading a trace, and preparing it for llvm-mca."""

import pytest
from estimates.defaults import default_row, gains
from estimates.model import ICE_LAKE, X86_BRANCHES, rewrite
from estimates.traces import printed_addresses


def test_steps_and_jumps_give_each_cases_addresses():
    output = "case a 1\n 4096 AO 20  8000 B\ncase b 1\n 64 C\n"
    assert printed_addresses(output) == [[4096, 4097, 4112, 20, 8000, 8002], [64, 67]]


@pytest.mark.parametrize(
    ("executed", "modelled"),
    [
        ("callq\t0x401000 <memcpy>", "jmp ."),
        ("jne\t0x401000 <loop+0x10>", "jne ."),
        ("vpermi2b\t%zmm1, %zmm2, %zmm3", "vpermi2w\t%zmm1, %zmm2, %zmm3"),
        ("vpternlogq\t$0x96, %zmm1, %zmm2, %zmm3 # zmm3 = xor", "vpblendmq %zmm1, %zmm2, %zmm3"),
        ("vpxorq\t%zmm1, %zmm1, %zmm1", "vpxorq\t%zmm1, %zmm1, %zmm1"),
    ],
)
def test_an_instruction_of_the_right_price_stands_in(executed, modelled):
    assert rewrite(executed, X86_BRANCHES + ICE_LAKE) == modelled


def test_a_gain_needs_both_kernels():
    times = {"a/avx2": [6, 8], "a/avx512vbmi": [3, 2], "b/avx2": [1, 1]}
    assert gains("ab", lambda case: times.get(case, [])) == [2, 4]


@pytest.mark.parametrize(
    ("family", "default", "measured", "decided_by", "mean"),
    [
        ("Zen 4", "avx512vbmi", [], "the estimate", "2.00"),
        ("Zen 5", "avx512vbmi", [], "the estimate for Zen 4", "2.00"),
        ("Zen 4", "avx2", [], "a choice against the estimate", "2.00"),
        ("Zen 4", "avx2", [0.5], "measurement", "0.50"),
        ("Zen 4", "avx512vbmi", [0.5], "a choice against measurement", "0.50"),
    ],
)
def test_the_page_says_what_decided_a_default(family, default, measured, decided_by, mean):
    assert default_row(family, default, measured, [1, 4])[2:4] == [decided_by, mean]
