"""Finds the x86-64 instructions that an object of the library may not use.

Code outside a kernel runs on every x86-64. A kernel's folder lists what more it may use in
instructions.txt, by the CPUID names of iced-x86. The dispatcher must check for all of those.
"""

import re
from pathlib import Path

from iced_x86 import CpuidFeature, Decoder, Mnemonic
from tools import ROOT, run

FEATURE_NAMES = {number: name for name, number in vars(CpuidFeature).items() if name.isupper()}
EVERY_X86_64 = {
    *("INTEL8086", "INTEL186", "INTEL286", "INTEL386", "INTEL486", "X64", "CMOV", "CPUID"),
    *("FPU", "FPU287", "FPU387", "SSE", "SSE2", "MULTIBYTENOP", "PAUSE"),
}
# Older CPUs read these as bsf and as a no-op, and compilers count on that.
HARMLESS = {Mnemonic.TZCNT, Mnemonic.ENDBR64}
# CPU detection asks first whether it may run this.
ASKED_FOR_FIRST = {Mnemonic.XGETBV}


def allowed_features(source):
    listing = ROOT.joinpath(*source.parts[:2], "instructions.txt")
    if source.parts[0] != "kernels" or not listing.is_file():
        return EVERY_X86_64
    names = set(re.sub("#.*", "", listing.read_text()).split())
    assert names <= set(FEATURE_NAMES.values()), f"{listing} has an unknown name"
    return EVERY_X86_64 | names


def instructions(path):
    listing = run("objdump", "--disassemble", "--insn-width=15", path)
    assert "file format elf64-x86-64" in listing
    codes = set(re.findall(r"^ *[0-9a-f]+:\t([0-9a-f ]+)\t", listing, re.M))
    assert codes or "Disassembly" not in listing, "objdump's listing was not understood"
    return [Decoder(64, bytes.fromhex(code)).decode() for code in codes]


def forbidden(source: Path, found):
    """Describes those of the instructions that the object of this source may not hold."""
    allowed = allowed_features(source)
    excused = HARMLESS | (ASKED_FOR_FIRST if source.parts[0] == "dispatch" else set())
    faults = []
    for instruction in found:
        lacking = {FEATURE_NAMES[number] for number in instruction.cpuid_features()} - allowed
        if instruction.is_invalid or (lacking and instruction.mnemonic not in excused):
            faults.append(f"{source}: `{instruction}` needs {' '.join(sorted(lacking))}")
    return sorted(faults)
