package io.tandem.internal.threads;

/** As in the JDK's locks, an interrupt comes before anything that a call could do at once. */
public final class Interrupts {
  private Interrupts() {}

  public static void check() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
