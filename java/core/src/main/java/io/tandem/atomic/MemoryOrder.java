package io.tandem.atomic;

/**
 * The five memory orders of C11. A binding may give a stronger order than the one asked for. A
 * comparison that fails is a load with the acquire part of its order.
 */
public enum MemoryOrder {
  /** Atomic, and no more. */
  RELAXED(0),
  /** No later access moves before it. Not for stores. */
  ACQUIRE(1),
  /** No earlier access moves after it. Not for loads. */
  RELEASE(2),
  /** Both acquire and release. Only for updates and fences. */
  ACQ_REL(3),
  /** As for a volatile field: all threads agree on one order of these operations. */
  SEQ_CST(4);

  /** The number of the same {@code tandem_order}. */
  final int code;

  MemoryOrder(int code) {
    this.code = code;
  }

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
