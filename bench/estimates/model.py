"""The cycles that a trace takes on one of llvm-mca's models."""

import re
from dataclasses import dataclass

from .traces import LLVM, Trace, output_of

Rewrites = tuple[tuple[str, str], ...]

COMMENTS: Rewrites = ((r"\s*(<|# |// ).*", ""),)
# A trace has no use for branch targets, and llvm-mca charges 100 cycles for a call.
X86_BRANCHES: Rewrites = (
    (r"^((cs|data16)\b\s*)+", ""),
    (r"^(addr32\s+|notrack\s+)?(callq|retq|jmpq?)\b.*", "jmp ."),
    (r"^(j\w+)\s+0x.*", r"\1 ."),
    # The models would order a prefetch as if it were a store.
    (r"^prefetch\w+", "cmpb $0,"),
)
ARM_BRANCHES: Rewrites = (
    (r"^prfm\s+\w+,", "ldr xzr,"),
    (r"^(bl|blr|br|ret)\b.*", "b ."),
    (r"^(b|b\.\w+|[ct]bn?z|adrp?)(\s.*)0x[0-9a-f]+$", r"\1\2."),
)

# Where LLVM's models are wrong about these instructions, one that they price rightly stands in.
ICE_LAKE: Rewrites = (
    # A two-table byte permute has the three micro-ops of the word permute, not one.
    (r"^vperm([it])2b", r"vperm\g<1>2w"),
    # A plain load takes no arithmetic port.
    (r"^vmovdq[au](?:8|32|64)(\s+[^%\s]*\(.*\), %zmm\d+)$", r"vmovups\1"),
    # Nor does a move between registers, which is done by renaming.
    (r"^vmov(?:dqa64|aps)\s+%zmm\d+, %zmm(\d+)$", r"vpxord %xmm\1, %xmm\1, %xmm\1"),
    # 512-bit arithmetic has two ports, not three.
    (
        r"^vp(?:ternlog|xor|or|andn?|add|sub)[bwdq]\s+(?:\$\S+ )?((%zmm\d+), (?!\2,)%zmm\d+, .*)",
        r"vpblendmq \1",
    ),
)
ZEN_4: Rewrites = (
    # A masked move is a blend, and is not free.
    (r"^vmovdqu8\s+(%zmm\d+), (%zmm\d+) (\{%k\d\})$", r"vpblendmb \1, \2, \2 \3"),
    # A permute costs no less for having an operand in memory.
    (r"^(vperm\w*b)\s+(\S*\(.*\)), (%zmm\d+)(,.*)", r"cmpb $0, \2\n\1 \3, \3\4"),
)


@dataclass(frozen=True)
class Core:
    """One of llvm-mca's models."""

    title: str
    triple: str
    name: str
    rewrites: Rewrites
    lacks: str = ""  # a kernel that it cannot run


CORES = {
    "x86_64": (
        Core("Ice Lake", "x86_64", "icelake-server", X86_BRANCHES + ICE_LAKE),
        Core("Sapphire Rapids", "x86_64", "sapphirerapids", X86_BRANCHES),
        Core("Zen 4", "x86_64", "znver4", X86_BRANCHES + ZEN_4),
        Core("Zen 3", "x86_64", "znver3", X86_BRANCHES, lacks="avx512vbmi"),
    ),
    "aarch64": (
        Core("Neoverse N1", "aarch64", "neoverse-n1", ARM_BRANCHES),
        Core("Neoverse V2", "aarch64", "neoverse-v2", ARM_BRANCHES),
    ),
}


def rewrite(instruction: str, rewrites: Rewrites) -> str:
    for pattern, replacement in COMMENTS + rewrites:
        instruction = re.sub(pattern, replacement, instruction)
    return instruction


def cycles_per_item(trace: Trace, core: Core) -> float:
    modelled = {one: rewrite(one, core.rewrites) for one in set(trace.instructions)}
    source = "".join(f"{modelled[one]}\n" for one in trace.instructions)
    options = [f"-mtriple={core.triple}", f"-mcpu={core.name}", "-iterations=1"]
    views = ["-all-views=false", "-summary-view"]
    report = output_of(f"llvm-mca{LLVM}", *options, *views, given=source)
    return int(report.partition("Total Cycles:")[2].split()[0]) / trace.items
