"""What each atomic must execute: the published mappings of C11 to x86, POWER and AArch64.

Each function takes an operation, a width and an order, and returns the instructions. "load" and
"store" are plain accesses to the operand. "cmp" compares what was just loaded, and "bc" branches
on that or on a store-conditional. A "mismatch" is a CAS that finds another value.
"""

from collections.abc import Callable
from functools import partial

ACQUIRING = ("acquire", "acq_rel", "seq_cst")
RELEASING = ("release", "acq_rel", "seq_cst")


def x86(operation: str, width: int, order: str, word: int = 64, avx: bool = True) -> str:
    fence = "lock-or" if order == "seq_cst" else ""  # stands in for MFENCE
    if operation == "fence":
        return fence
    if width == 128:
        return "movdqa" if operation == "load" and avx else "lock-cmpxchg16b"
    if width > word:
        through_x87 = {"load": "load", "store": f"store {fence}"}
        return through_x87.get(operation, "lock-cmpxchg8b")
    plain = {"load": "load", "store": "xchg" if order == "seq_cst" else "store"}
    return {**plain, "exchange": "xchg", "add": "lock-xadd"}.get(operation, "lock-cmpxchg")


def power(operation: str, width: int, order: str, lwsync: str = "lwsync") -> str:
    if operation == "fence":
        return {"relaxed": "", "seq_cst": "sync"}.get(order, lwsync)
    before = "sync" if order == "seq_cst" else lwsync if order in RELEASING else ""
    after = "isync" if order in ACQUIRING else ""
    size = {32: "w", 64: "d", 128: "q"}[width]
    if operation == "load":
        load = "lq" if width == 128 else "load"
        return f"{before} {load} cmp bc isync" if after else load
    if operation == "store" and width < 128:
        return f"{before} store"
    if operation == "mismatch":
        return f"{before} l{size}arx cmp bc {after}"
    comparisons = 2 if width == 128 else 1 if operation == "cas" else 0
    return f"{before} l{size}arx {'cmp bc ' * comparisons} st{size}cx. bc {after}"


def aarch64(operation: str, width: int, order: str, lse: bool) -> str:
    if operation == "fence":
        return {"relaxed": "", "acquire": "dmb-ishld"}.get(order, "dmb-ish")
    acquire = "a" if order in ACQUIRING else ""
    release = "l" if order in RELEASING else ""
    if width == 128:
        return f"casp{acquire}{release}" if lse else f"ld{acquire}xp st{release}xp"
    if operation == "load":
        return "ldar" if acquire else "load"
    if operation == "store":
        return "stlr" if release else "store"
    if lse:
        return {"exchange": "swp", "add": "ldadd"}.get(operation, "cas") + acquire + release
    return f"ld{acquire}xr" if operation == "mismatch" else f"ld{acquire}xr st{release}xr"


# CPU: its family of instructions, and its mapping
CPUS: dict[str, tuple[str, Callable[[str, int, str], str]]] = {
    "x86-64": ("x86", x86),
    "x86-64-no-avx": ("x86", partial(x86, avx=False)),
    "x86-64-no-cx16": ("x86", x86),
    "x86-32": ("x86", partial(x86, word=32)),
    "power9": ("power", power),
    "power8": ("power", power),
    "power7": ("power", power),
    "ppc32": ("power", partial(power, lwsync="sync")),
    "neoverse-n1": ("aarch64", partial(aarch64, lse=True)),
    "cortex-a53": ("aarch64", partial(aarch64, lse=False)),
}


def prescribed(cpu: str, operation: str, width: int, order: str) -> list[str]:
    forbidden = {"load": ("release", "acq_rel"), "store": ("acquire", "acq_rel")}
    if order in forbidden.get(operation, ()):
        order = "seq_cst"  # as tandem/atomic.h promises
    return CPUS[cpu][1](operation, width, order).split()
