package io.tandem.cli.demo;

import java.io.IOException;
import java.io.OutputStream;

/** Ends a child of the demo as soon as the demo dies, which closes the child's standard input. */
final class ParentWatchdog {
  private ParentWatchdog() {}

  static void start() {
    Thread watchdog = new Thread(ParentWatchdog::haltAtEndOfInput, "parent-watchdog");
    watchdog.setDaemon(true);
    watchdog.start();
  }

  private static void haltAtEndOfInput() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      System.err.println("tandem: cannot watch the parent process: " + e.getMessage());
    }
    Runtime.getRuntime().halt(1);
  }
}
