package io.tandem.cli.demo;

import java.io.IOException;
import java.io.OutputStream;

/** Ends a child of the demo as soon as the demo dies, which closes the child's standard input. */
final class Lifeline {
  private Lifeline() {}

  static void hold() {
    Thread watch = new Thread(Lifeline::haltAtEndOfInput, "lifeline");
    watch.setDaemon(true);
    watch.start();
  }

  private static void haltAtEndOfInput() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException e) {
      System.err.println("tandem: lost touch with the demo: " + e.getMessage());
    }
    Runtime.getRuntime().halt(1);
  }
}
