package io.tandem.internal.skiplist;

/**
 * A key's position in one level, as {@code previous:32 | current:32}. The two nodes were
 * neighbours, and the current one, which is protected, was the first that did not come before the
 * key. The previous one is not protected, and must be validated again whenever it is used.
 */
final class Window {
  private Window() {}

  static long of(int previous, int current) {
    return (long) previous << 32 | current;
  }

  static int previous(long window) {
    return (int) (window >>> 32);
  }

  static int current(long window) {
    return (int) window;
  }
}
