package io.tandem.internal.table;

import static io.tandem.internal.table.Lines.NONE;

import java.lang.invoke.VarHandle;

/**
 * Makes each bucket one atomic value, though a CAS covers only its header. The idea is from "Big
 * Atomics", by Anderson, Blelloch and Jayanti.
 *
 * <p>A bucket's contents are a chain of lines. The chain starts at the copy that the header points
 * to, if there is one, and otherwise at the bucket's own line. A writer builds a new chain in
 * private, called a draft, and installs it as the copy. It then writes the copy's first line back
 * to the bucket's own line, where a reader finds it with one cache miss.
 *
 * <p>UNCHANGING: no line of the contents is written or freed until the header has changed. So
 * whatever was read between two loads that return the same header is valid, and any other read is
 * discarded.
 *
 * <p>ONE_WRITE_BACK: only the thread that installed a copy where there was none writes to the
 * bucket's own line, and only that thread clears the header's pointer to the copy. If it stalls,
 * other writers keep replacing one copy with the next.
 */
final class Buckets {
  private final Lines lines;
  private final LinePool pool;

  Buckets(Lines lines, LinePool pool) {
    this.lines = lines;
    this.pool = pool;
  }

  /** Acquires what the CAS that wrote it released. */
  long header(int bucket) {
    return lines.acquireHeader(bucket);
  }

  static int firstLine(int bucket, long header) {
    int copy = Header.copyOf(header);
    return copy == NONE ? bucket : copy;
  }

  /**
   * Whether everything read since the header was loaded is valid. A plain load is enough even if it
   * tears, since every change raises the version (VERSIONED).
   */
  boolean isCurrent(int bucket, long header) {
    VarHandle.loadLoadFence(); // those reads come before the ones that validate them
    lines.checkOpen();
    return lines.get(bucket, Lines.HEADER) == header;
  }

  /** As {@link Lines#search}, over the contents. The caller must then check {@link #isCurrent}. */
  int search(int bucket, long header, long hash) {
    int line = firstLine(bucket, header);
    int found = lines.search(line, hash);
    return found != NONE || !Link.mayLeadTo(lines.get(line, Lines.LINK), hash)
        ? found
        : searchAfter(bucket, header, line, hash);
  }

  private int searchAfter(int bucket, long header, int line, long hash) {
    int found = NONE;
    while (found == NONE && (line = lines.next(line)) != NONE && isCurrent(bucket, header)) {
      found = lines.search(line, hash);
    }
    return found;
  }

  /** Whether {@link #patch} can change the slot, which may be NONE. */
  static boolean canPatch(int bucket, long header, int slot) {
    return Header.isInline(header) && slot != NONE && Lines.lineOf(slot) == bucket;
  }

  /**
   * Commits the usual change, which is to one slot in the own line of a bucket that has no copy.
   * The draft shares the later lines with the old contents, and only that slot is written back.
   */
  boolean patch(int bucket, long header, int slot, long hash, long value) {
    int draft = pool.take();
    if (draft == NONE) {
      return false;
    }
    lines.copy(bucket, draft);
    lines.setSlot(draft + Lines.offsetOf(slot), hash, value);
    long installed = Header.withCopy(header, draft);
    boolean isInstalled = swap(bucket, header, installed);
    if (isInstalled) {
      lines.setSlot(slot, hash, value);
      if (!swap(bucket, installed, Header.withoutCopy(installed))) {
        writeBack(bucket, header(bucket)); // the writer that replaced the copy frees it
        return true;
      }
    }
    pool.give(draft);
    return isInstalled;
  }

  /**
   * Replaces the contents if the header is unchanged and the draft is not NONE. The draft is either
   * installed or freed.
   */
  boolean commit(int bucket, long header, int draft) {
    if (draft == NONE || !install(bucket, header, draft)) {
      return false;
    }
    if (Header.copyOf(header) == NONE) {
      writeBack(bucket, Header.withCopy(header, draft));
    }
    return true;
  }

  boolean install(int bucket, long header, int draft) {
    if (!swap(bucket, header, Header.withCopy(header, draft))) {
      pool.giveChain(draft);
      return false;
    }
    // If there was no copy, only this thread may write back, so the bucket's link is unchanged.
    int copy = Header.copyOf(header);
    pool.giveChain(copy == NONE ? lines.next(bucket) : copy);
    return true;
  }

  /** A copy that is replaced meanwhile may be read as garbage, but then the CAS fails. */
  void writeBack(int bucket, long installed) {
    for (long header = installed; ; header = header(bucket)) {
      lines.checkOpen();
      lines.copy(Header.copyOf(header), bucket);
      if (swap(bucket, header, Header.withoutCopy(header))) {
        pool.give(Header.copyOf(header));
        return;
      }
    }
  }

  void freeze(int bucket, long header) {
    swap(bucket, header, Header.frozen(header));
  }

  private boolean swap(int bucket, long header, long next) {
    boolean isSwapped = lines.compareAndSetHeader(bucket, header, next);
    VarHandle.storeStoreFence(); // a reader that sees an old line overwritten sees this header too
    return isSwapped;
  }
}
