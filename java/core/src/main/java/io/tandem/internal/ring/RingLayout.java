package io.tandem.internal.ring;

/**
 * A ring's file, as {@code ring/format.h} has it. That file also states the ring's invariants.
 *
 * <pre>
 * 0     512    640        768        4096
 * | ... | tail | released | acknowledged | records ...
 * </pre>
 */
public final class RingLayout {
  public static final int TAIL = 512;
  public static final int SENT_BY_LAST_WRAP = 520;
  public static final int RELEASED = 640;
  public static final int ACKNOWLEDGED = 768;
  public static final int RECORDS = 4096;

  private RingLayout() {}
}
