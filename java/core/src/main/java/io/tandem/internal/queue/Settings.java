package io.tandem.internal.queue;

import org.jspecify.annotations.Nullable;

/**
 * What QueueOptions holds. Zero leaves each of the numbers to the C library.
 *
 * @param creation the flag that demands or forbids creating the queue
 */
public record Settings(
    long capacity,
    int mode,
    int creation,
    boolean busySpin,
    boolean overwrites,
    @Nullable DeadLetters deadLetters) {
  public static final Settings DEFAULTS = new Settings(0, 0, 0, false, false, null);

  public Settings withCapacity(long bytes) {
    return new Settings(bytes, mode, creation, busySpin, overwrites, deadLetters);
  }

  public Settings withMode(int bits) {
    return new Settings(capacity, bits, creation, busySpin, overwrites, deadLetters);
  }

  public Settings withCreation(int flag) {
    return new Settings(capacity, mode, flag, busySpin, overwrites, deadLetters);
  }

  public Settings withBusySpin() {
    return new Settings(capacity, mode, creation, true, overwrites, deadLetters);
  }

  public Settings overwriting() {
    return new Settings(capacity, mode, creation, busySpin, true, deadLetters);
  }

  public Settings withDeadLetters(DeadLetters choice) {
    return new Settings(capacity, mode, creation, busySpin, overwrites, choice);
  }
}
