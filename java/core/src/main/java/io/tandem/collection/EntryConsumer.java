package io.tandem.collection;

/** Receives the entries of a {@link LongHashMap}, on the thread that traverses it. */
@FunctionalInterface
public interface EntryConsumer {
  /** Receives one entry. An exception ends the traversal and reaches its caller. */
  void accept(long key, long value);
}
