package io.tandem.internal.queue;

import io.tandem.internal.jni.NativeQueues;
import org.jspecify.annotations.Nullable;

/**
 * What QueueOptions holds. Zero leaves each of the numbers to the C library.
 *
 * @param flags those of {@link NativeQueues}, but for the one that says how the queue is named
 * @param partitionsRead the set of partitions that a receiver reads
 */
public record Settings(
    long capacity, int mode, int flags, long partitionsRead, @Nullable DeadLetters deadLetters) {
  public static final Settings DEFAULTS = new Settings(0, 0, 0, 0, null);

  public boolean busySpin() {
    return (flags & NativeQueues.BUSY_SPIN) != 0;
  }

  public Settings withCapacity(long bytes) {
    return new Settings(bytes, mode, flags, partitionsRead, deadLetters);
  }

  public Settings withMode(int bits) {
    return new Settings(capacity, bits, flags, partitionsRead, deadLetters);
  }

  /** Clears the flags of the mask, and then sets the others. */
  public Settings withFlags(int mask, int set) {
    return new Settings(capacity, mode, (flags & ~mask) | set, partitionsRead, deadLetters);
  }

  public Settings reading(long partitions) {
    return new Settings(capacity, mode, flags, partitions, deadLetters);
  }

  public Settings withDeadLetters(DeadLetters choice) {
    return new Settings(capacity, mode, flags, partitionsRead, choice);
  }
}
