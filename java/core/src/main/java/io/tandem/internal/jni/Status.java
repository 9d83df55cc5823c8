package io.tandem.internal.jni;

/** The numbers of {@code tandem_status}, which {@code tandem/status.h} explains. */
public final class Status {
  public static final int OK = 0;
  public static final int EMPTY = 1;
  public static final int FULL = 2;
  public static final int MISMATCH = 3;
  public static final int BUSY = 4;
  public static final int INVALID = 5;
  public static final int TOO_LARGE = 6;
  public static final int UNSUPPORTED = 7;
  public static final int NO_SPACE = 8;
  public static final int NOT_FOUND = 9;
  public static final int EXISTS = 10;
  public static final int DENIED = 11;
  public static final int BAD_FILE = 12;
  public static final int CLOSED = 13;
  public static final int TIMED_OUT = 16;
  public static final int OWNER_DIED = 17;
  public static final int NOT_OWNER = 18;
  public static final int NOT_MOVED = 19;

  private Status() {}

  /**
   * Whether calls in progress hold all the journal slots, or all the cells. No event count is
   * notified when that ends.
   */
  public static boolean isShortage(int status) {
    return status == BUSY || status == NO_SPACE;
  }
}
