package io.tandem.realtime;

/** As in the JDK's locks, an interrupt comes before anything that a call could do at once. */
final class Interrupts {
  private Interrupts() {}

  static void check() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
