package io.tandem.internal.table;

import static io.tandem.internal.table.Lines.NONE;

import java.lang.invoke.VarHandle;

/**
 * Makes each bucket one atomic value, though a CAS covers only its header. The idea is from "Big
 * Atomics", by Anderson, Blelloch and Jayanti.
 *
 * <p>A bucket's contents are a chain. It starts at the header's copy if there is one, and otherwise
 * at the bucket's own line. A writer drafts a whole new chain, and installs it as the copy. Then it
 * settles the bucket: it moves the first line into the bucket's own, where one miss finds it.
 *
 * <p>UNCHANGING: no line of the contents is written, or given back, until the header has changed.
 * So whatever was read between two sights of one header is true, and any other read is discarded.
 *
 * <p>ONE_SETTLER: only the thread that installed a copy where there was none writes to the bucket's
 * own line, and only it takes the copy away. If it stalls, the others go on from copy to copy.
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

  /** Whether all that was read since the header is true. Half a header is enough: VERSIONED. */
  boolean isCurrent(int bucket, long header) {
    VarHandle.loadLoadFence(); // those reads come before the ones that vouch for them
    lines.checkOpen();
    return lines.get(bucket, Lines.HEADER) == header;
  }

  /** As {@link Lines#search}, over the contents. The caller must ask whether they are current. */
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
    return Header.isSettled(header) && slot != NONE && Lines.lineOf(slot) == bucket;
  }

  /**
   * The usual commit, of one slot in a settled bucket's own line. Its draft shares the later lines
   * with the old contents, and settling it moves only that slot.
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
        settle(bucket, header(bucket)); // a writer that replaces the copy also gives it back
        return true;
      }
    }
    pool.give(draft);
    return isInstalled;
  }

  /**
   * Replaces the contents if the header is still there, and the draft is not NONE. Either way it
   * disposes of the draft.
   */
  boolean commit(int bucket, long header, int draft) {
    if (draft == NONE || !install(bucket, header, draft)) {
      return false;
    }
    if (Header.copyOf(header) == NONE) {
      settle(bucket, Header.withCopy(header, draft));
    }
    return true;
  }

  boolean install(int bucket, long header, int draft) {
    if (!swap(bucket, header, Header.withCopy(header, draft))) {
      pool.giveChain(draft);
      return false;
    }
    // With no copy before it, this thread is the settler, so nobody has written the link since.
    int copy = Header.copyOf(header);
    pool.giveChain(copy == NONE ? lines.next(bucket) : copy);
    return true;
  }

  /** A copy that is replaced meanwhile may be read as nonsense, but then the swap fails. */
  void settle(int bucket, long installed) {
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
