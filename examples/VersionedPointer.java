package examples;

import io.tandem.atomic.NativeMemory;

/**
 * A lock-free stack of free blocks. Its top is a 64-bit offset with a 64-bit version beside it, and
 * one compare-and-set replaces both, which prevents the ABA problem.
 */
public final class VersionedPointer {
  private static final long TOP = 0;
  private static final long NONE = 0;
  private static final long BLOCK_BYTES = 16;
  private static final long USES = 8; // the offset of a block's counter, after its link

  private final NativeMemory memory;

  private VersionedPointer(NativeMemory memory) {
    this.memory = memory;
  }

  void push(long block) {
    long[] top = new long[2]; // the offset, and the version
    memory.get128(TOP, top);
    do {
      memory.setLong(block, top[0]);
    } while (!memory.compareAndExchange128(TOP, top, block, top[1] + 1));
  }

  long pop() {
    long[] top = new long[2];
    memory.get128(TOP, top);
    while (top[0] != NONE) {
      long next = memory.getLong(top[0]); // if this is stale, so is the version
      if (memory.compareAndExchange128(TOP, top, next, top[1] + 1)) {
        return top[0];
      }
    }
    return NONE;
  }

  /** If two threads ever held the same block, an increment could be lost. */
  private void useBlocks(int times) {
    for (int i = 0; i < times; i++) {
      long block = pop();
      memory.setLong(block + USES, memory.getLong(block + USES) + 1);
      push(block);
    }
  }

  public static void main(String[] args) throws InterruptedException {
    Thread[] threads = new Thread[4];
    try (NativeMemory memory = NativeMemory.allocate((threads.length + 1) * BLOCK_BYTES)) {
      VersionedPointer stack = new VersionedPointer(memory);
      for (int i = 0; i < threads.length; i++) {
        stack.push((i + 1) * BLOCK_BYTES);
        threads[i] = new Thread(() -> stack.useBlocks(250_000));
        threads[i].start();
      }
      for (Thread thread : threads) {
        thread.join();
      }
      long uses = 0;
      for (long block = stack.pop(); block != NONE; block = stack.pop()) {
        uses += memory.getLong(block + USES);
      }
      System.out.println(uses + " uses");
    }
  }
}
