"""Reading a trace, and preparing it for llvm-mca."""

import pytest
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
