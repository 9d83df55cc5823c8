package io.tandem.bench.report;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.tandem.bench.report.Machine.Processor;
import org.junit.jupiter.api.Test;

class MachineTest {
  private static Processor parse(String architecture, String cpuInfo) {
    return Processor.parse(cpuInfo.lines().toList(), architecture);
  }

  @Test
  void x86GivesItsModelApartFromItsName() {
    assertEquals(
        new Processor("AMD EPYC", "AuthenticAMD", "26", "2"),
        parse(
            "amd64",
            """
            vendor_id\t: AuthenticAMD
            cpu family\t: 26
            model name\t: AMD EPYC
            model\t\t: 2
            cpu MHz\t\t: 2596.126
            power management:
            """));
  }

  @Test
  void armIsNamedByItsFirstCore() {
    assertEquals(
        new Processor("aarch64", "Arm", "ARMv8", "0xd0c r1"),
        parse(
            "aarch64",
            """
            CPU implementer\t: 0x41
            CPU architecture: 8
            CPU part\t: 0xd0c
            CPU revision\t: 1

            CPU part\t: 0xd05
            """));
  }

  @Test
  void powerIsNotNamedAfterItsComputer() {
    assertEquals(
        new Processor("ppc64le", "IBM", "POWER9", "2.2 (pvr 004e 1202)"),
        parse(
            "ppc64le",
            """
            cpu\t\t: POWER9 (architected), altivec supported
            revision\t: 2.2 (pvr 004e 1202)

            model\t\t: IBM pSeries (emulated by qemu)
            """));
  }

  @Test
  void anUnknownLayoutSaysSo() {
    assertEquals(
        new Processor("riscv64", "unknown", "unknown", "unknown"), parse("riscv64", "hart : 0"));
  }
}
