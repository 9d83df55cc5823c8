package io.tandem.atomic;

/**
 * The five memory orders of C11. An atomic operation is indivisible in every order. Its order says
 * how far the compiler and the CPU may reorder the calling thread's <em>other</em> reads and writes
 * around it, and so what another thread or process is sure to see. If in doubt, use {@link
 * #SEQ_CST}, which is the default.
 *
 * <p>The usual reason for a weaker order is to publish data, with a release store that is paired
 * with an acquire load of the same word:
 *
 * <pre>{@code
 * // The writer
 * memory.setBytes(DATA, bytes);
 * memory.setInt(READY, 1, MemoryOrder.RELEASE);
 * // The reader
 * if (memory.getInt(READY, MemoryOrder.ACQUIRE) == 1) {
 *   memory.getBytes(DATA, copy); // sees all that the writer wrote
 * }
 * }</pre>
 *
 * <p>A binding may give a stronger order than the one asked for. A compare-and-set that fails
 * writes nothing, so it acts as a load, with only the acquire part of its order.
 */
public enum MemoryOrder {
  // The ordinals are the numbers of tandem_order.

  /**
   * The operation is atomic, and all threads agree on the order of the changes to that one word,
   * but it orders no other access. A thread that sees the new value may still see old values in
   * other memory. This suits a counter of statistics, but not a flag that announces data.
   */
  RELAXED,
  /**
   * No read or write that follows the operation in the calling thread can be reordered before it.
   * If it reads a value that was stored with {@link #RELEASE} or a stronger order, the caller then
   * sees all that the storing thread wrote before that store. Use it to read a flag or to take a
   * lock, as with {@code VarHandle.getAcquire}. A store throws {@link IllegalArgumentException} if
   * it is given this order.
   */
  ACQUIRE,
  /**
   * No read or write that precedes the operation in the calling thread can be reordered after it. A
   * thread that reads the stored value with {@link #ACQUIRE} or a stronger order therefore sees all
   * that the caller wrote before. Use it to publish data or to release a lock, as with {@code
   * VarHandle.setRelease}. A load throws {@link IllegalArgumentException} if it is given this
   * order.
   */
  RELEASE,
  /**
   * The operation reads with {@link #ACQUIRE} and writes with {@link #RELEASE}. Use it for an
   * update that both receives data and publishes data, such as decrementing a reference count. It
   * is only for fences and for read-modify-write operations: a load or a store throws {@link
   * IllegalArgumentException} if it is given this order.
   */
  ACQ_REL,
  /**
   * Sequential consistency, as for a volatile field. A load acquires, a store releases, and an
   * update does both. In addition, all threads agree on a single order of all the operations that
   * use this order.
   *
   * <p>Only this order keeps a store before a later load of another word. It is needed when two
   * threads each set their own flag and then read the other's, and at least one of them must see
   * the other's flag set.
   */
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
