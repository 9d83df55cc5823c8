package io.tandem.bench.collections;

import io.tandem.reclaim.Reclamation;

/** The collections that are compared. */
public enum Contender {
  LONG_STACK("LongStack"),
  LONG_QUEUE("LongQueue"),
  LONG_SORTED_SET("LongSortedSet"),
  LONG_HASH_MAP("LongHashMap"),
  LINKED_DEQUE("ConcurrentLinkedDeque"),
  LINKED_QUEUE("ConcurrentLinkedQueue"),
  ARRAY_QUEUE("JCTools MpmcArrayQueue"),
  SKIP_LIST_SET("ConcurrentSkipListSet"),
  HASH_MAP("ConcurrentHashMap"),
  NON_BLOCKING_MAP("JCTools NonBlockingHashMapLong");

  /** What {@code create(capacity)} uses. */
  static final Reclamation DEFAULT = Reclamation.HAZARD_POINTERS;

  final String label;

  Contender(String label) {
    this.label = label;
  }

  boolean isOurs() {
    return name().startsWith("LONG_");
  }
}
