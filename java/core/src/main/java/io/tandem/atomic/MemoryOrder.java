package io.tandem.atomic;

/**
 * The five memory orders of C11. A binding may give a stronger order than the one asked for. A
 * comparison that fails is a load with the acquire part of its order.
 */
public enum MemoryOrder {
  // The ordinals are the numbers of tandem_order.

  /** Atomic, and no more. */
  RELAXED,
  /** No later access moves before it. Not for stores. */
  ACQUIRE,
  /** No earlier access moves after it. Not for loads. */
  RELEASE,
  /** Both acquire and release. Only for updates and fences. */
  ACQ_REL,
  /** As for a volatile field: all threads agree on one order of these operations. */
  SEQ_CST;

  MemoryOrder forLoad() {
    if (this == RELEASE || this == ACQ_REL) {
      throw new IllegalArgumentException("a load cannot have the order " + this);
    }
    return this;
  }

  MemoryOrder forStore() {
    if (this == ACQUIRE || this == ACQ_REL) {
      throw new IllegalArgumentException("a store cannot have the order " + this);
    }
    return this;
  }
}
