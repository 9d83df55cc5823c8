"""Compares what order_probe's calls executed with mappings.py. check-barriers runs it."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

from mappings import CPUS, prescribed

Code = dict[int, tuple[str, str]]

# For each family: its atomics and barriers, then its plain loads and stores through a bare
# pointer. In a function that only loads or stores, those can only be of the operand.
PATTERNS = {
    "x86": (
        r"lock \w+|xchg(?= .*\()|cmpxchg\w*|xadd|[lms]fence|movdqa(?= \(%r(?!sp))",
        r"(mov|fildll) \(%(?!.sp)\w+\)",
        r"(mov %\w+,|fistpll )\(%(?!.sp)\w+\)",
    ),
    "power": (
        r"(hw|lw|i)?sync|eieio|l[wdq]arx|st[wdq]cx\.|lq",
        r"(lwz|ld) r\d+,0\(r(?!1\))",
        r"(stw|std) r\d+,0\(r(?!1\))",
    ),
    "aarch64": (
        r"d[ms]b \w+|isb|ldar|ldapr|stlr|lda?x[rp]|stl?x[rp]|(casp?|swp|ldadd)a?l?",
        r"ldr \w+, \[x\d+\]$",
        r"str \w+, \[x\d+\]$",
    ),
}
SPELLINGS = {"hwsync": "sync", "lock-orq": "lock-or", "lock-orl": "lock-or"}


def read_disassembly(path: str) -> Code:
    """Maps each address to its function and its instruction."""
    code = {}
    function = ""
    for line in Path(path).read_text().splitlines():
        if label := re.fullmatch(r"[0-9a-f]+ <\.?(.*)>:", line):
            function = label[1]
        elif row := re.fullmatch(r" *([0-9a-f]+):\t(.*)", line):
            code[int(row[1], 16)] = (function, " ".join(row[2].split()))
    return code


def read_calls(trace: str, code: Code, base: int) -> list[list[str]]:
    """The instructions of each call to an atomic, from its entry until it leaves the library."""
    calls = []
    current: list[str] | None = None
    for address in re.findall(r"^Trace .*?\[\w+/(\w+)/", Path(trace).read_text(), re.MULTILINE):
        function, instruction = code.get(int(address, 16) - base, ("", ""))
        if not function:
            current = None
        elif current is not None:
            current.append(instruction)
        elif function.startswith("tandem_atomic_"):
            current = [instruction]
            calls.append(current)
    return calls


def essentials(instructions: list[str], family: str, with_plain_accesses: bool) -> list[str]:
    """Drops the instructions that have no bearing on atomicity or order."""
    special, load, store = PATTERNS[family]
    kept = []
    loaded: set[int] = set()  # POWER's registers that hold what was read from the operand
    sets_condition = False
    for instruction in instructions:
        registers = [int(number) for number in re.findall(r"\br(\d+)", instruction)]
        name = None
        if found := re.match(rf"({special})(?!\w)", instruction):
            name = found[1].replace(" ", "-")
        elif with_plain_accesses and re.match(load, instruction):
            name = "load"
        elif with_plain_accesses and re.match(store, instruction):
            name = "store"
        elif family == "power":
            if re.match(r"cmp[wd] r", instruction) and registers[0] in loaded:
                name = "cmp"
            elif instruction.startswith("bne") and sets_condition:
                name = "bc"
            elif re.match(r"(mr|clrldi) ", instruction) and registers[1] in loaded:
                loaded.add(registers[0])
        if family == "power" and name in ("load", "lwarx", "ldarx", "lq", "lqarx"):
            loaded = {registers[0], registers[0] + name.startswith("lq")}
        sets_condition = name in ("cmp", "stwcx.", "stdcx.", "stqcx.")
        if name:
            kept.append(SPELLINGS.get(name, name))
    return kept


def check_claim(claim: str, used: set[str]) -> Iterator[str]:
    """tandem_cpu_instructions() must name what the updates executed, and nothing else."""
    barriers = {"sync", "isync", "cmp", "bc"}
    names = {re.sub(r"^lock-|(?<=swp|add|cas|asp)al$", "", name) for name in used - barriers}
    if names != set(re.split("[ /]", claim.lower())):
        yield f'claims "{claim}" but executed {sorted(names)}'


def find_faults(
    cpu: str, widest: int, claim: str, labels: list[str], calls: list[list[str]]
) -> Iterator[str]:
    used: set[str] = set()
    for label, instructions in zip(labels, calls, strict=True):
        operation, bits, order = label.split()
        width = int(bits)
        is_plain = operation in ("load", "store") and width < 128
        executed = essentials(instructions, CPUS[cpu][0], is_plain)
        expected = prescribed(cpu, operation, width, order) if width <= widest else []
        if executed != expected:
            yield f"{label}: executed {executed}, not {expected}"
        if operation in ("exchange", "add", "cas") and order == "seq_cst":
            used.update(executed)
    yield from check_claim(claim, used)


def main(cpu: str, widest: str, disassembly: str, trace: str, output: str) -> None:
    claim, base, *labels = Path(output).read_text().splitlines()
    calls = read_calls(trace, read_disassembly(disassembly), int(base, 16))
    faults = list(find_faults(cpu, int(widest), claim, labels, calls))
    if faults:
        sys.exit("\n".join(f"{cpu}: {fault}" for fault in faults))
    print(len(calls))


if __name__ == "__main__":
    main(*sys.argv[1:])
