package io.tandem.internal.fifo;

/**
 * Other receives hold every lane, so this one could not look. It is checked, so that no caller can
 * take it for "empty", and it has one instance with no stack trace, so that it allocates nothing.
 */
final class NoLaneException extends Exception {
  @SuppressWarnings("StaticAssignmentOfThrowable") // it is immutable
  static final NoLaneException INSTANCE = new NoLaneException();

  private static final long serialVersionUID = 1;

  private NoLaneException() {
    super(null, null, false, false);
  }
}
