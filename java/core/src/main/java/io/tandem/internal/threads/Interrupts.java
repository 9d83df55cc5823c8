package io.tandem.internal.threads;

/** As in the JDK's locks, a pending interrupt is thrown even if the call could succeed at once. */
public final class Interrupts {
  private Interrupts() {}

  public static void check() throws InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
  }
}
