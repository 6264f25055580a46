"""The peers: what each guarantees, how fast it is, and which of them win."""

from dataclasses import dataclass

from manual.markdown import Table, number, side_by_side

from .figures import BATCH_KEYS, MOST_KEYS, Figures, keys_case, peer_case


@dataclass(frozen=True)
class Peer:
    pattern: str  # of its cases' last part; the fastest build that matches stands for it
    label: str
    guarantee: str
    proved: bool = False
    is_hash: bool = True


PEERS = [
    Peer("xxh3_call", "XXH3-64, library call", "none proved"),
    Peer("xxh3_scalar", "XXH3-64, inlined, scalar", "none proved"),
    Peer("xxh3_vector*", "XXH3-64, inlined, free to vectorize", "none proved"),
    Peer("wyhash", "wyhash, for integers", "none proved"),
    Peer("absl_hash", "`absl::Hash`", "none proved; values vary between processes"),
    Peer("murmur_scalar", "MurmurHash3 finalizer, scalar", "none: a fixed bijection"),
    Peer("murmur_vector*", "MurmurHash3 finalizer, free to vectorize", "none: a fixed bijection"),
    Peer("crc32c", "CRC32C instruction", "none as a hash: 32 bits, linear in the key"),
    Peer("siphash", "SipHash-2-4 (libsodium)", "believed pseudorandom, even to an adversary"),
    Peer("multiply_shift_*", "multiply-shift", "2-independent", True),
    Peer("polynomial_scalar", "degree-2 polynomial mod 2^89-1", "3-independent", True),
    Peer("polynomial_vector*", "the polynomial, free to vectorize", "3-independent", True),
    Peer("simple_tabulation", "simple tabulation", "3-independent; Chernoff-type bounds", True),
    Peer("mixed_tabulation", "mixed tabulation", "locally uniform, for large alphabets", True),
    Peer("paper", "the paper's 32-bit routine", "as tornadohash, for 24 of its 32 bits", True),
    Peer("memcpy", "`memcpy`", "not a hash", is_hash=False),
]


@dataclass(frozen=True)
class Setting:
    label: str
    widths: str
    count: int

    @property
    def ours(self) -> str:
        return keys_case(widths=self.widths, count=self.count)

    def of_peer(self, peer: Peer) -> str:
        return peer_case(peer.pattern, widths=self.widths, count=self.count)


IN_CACHE = Setting("64-bit", "k64h64", BATCH_KEYS)
SETTINGS = [IN_CACHE, Setting("32-bit", "k32h32", BATCH_KEYS), Setting("50M", "k64h64", MOST_KEYS)]


def _peer_cell(figures: Figures, peer: Peer, setting: Setting) -> str:
    """In bold where the peer beats the default kernel."""
    case = setting.of_peer(peer)
    theirs, ours = figures.fastest(case), figures.fastest(f"{setting.ours}/{figures.default}")
    wins = peer.is_hash and theirs and ours and theirs < ours
    return f"**{figures.peer(case)}**" if wins else figures.peer(case)


def peer_table(cpus: list[Figures]) -> Table:
    kernels = dict.fromkeys(kernel for figures in cpus for kernel in figures.kernels)
    guarantee = "[locally uniform](guarantees.md)"
    header = ["ns per key", "guarantee", *(setting.label for setting in SETTINGS)]

    def table(figures: Figures) -> Table:
        rows = [
            [f"tornadohash, `{k}`", guarantee, *(figures.ours(s.ours, k) for s in SETTINGS)]
            for k in kernels
        ]
        rows += [
            [peer.label, peer.guarantee, *(_peer_cell(figures, peer, s) for s in SETTINGS)]
            for peer in PEERS
        ]
        return Table(header, rows, text_columns=2)

    return side_by_side({figures.cpu: table(figures) for figures in cpus})


def paper_claim(figures: Figures) -> str:
    """The paper found its routine as fast as the polynomial; a tenth less still counts."""
    routine, polynomial = (
        figures.fastest(peer_case(peer, widths="k32h32")) for peer in ("paper", "polynomial_scalar")
    )
    if not (routine and polynomial):
        return f"- On {figures.cpu} it was not measured."
    speed = polynomial / routine
    return (
        f"- On {figures.cpu} it {'holds' if speed >= 0.9 else 'does not hold'}: the routine runs "
        f"at {number(speed)} times the speed of the scalar polynomial."
    )
