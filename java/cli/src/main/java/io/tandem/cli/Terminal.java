package io.tandem.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** System.console cannot ask about one stream alone, so this asks the kernel. */
final class Terminal {
  static final int OUTPUT = 1;
  static final int ERROR = 2;

  private Terminal() {}

  static boolean isTerminal(int descriptor) {
    try {
      String device = Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor)).toString();
      return device.startsWith("/dev/pts/") || device.startsWith("/dev/tty");
    } catch (IOException e) {
      return false;
    }
  }
}
