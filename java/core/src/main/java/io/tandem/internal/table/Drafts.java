package io.tandem.internal.table;

import static io.tandem.internal.table.Lines.FIRST_SLOT;
import static io.tandem.internal.table.Lines.HASH;
import static io.tandem.internal.table.Lines.LINK;
import static io.tandem.internal.table.Lines.NONE;
import static io.tandem.internal.table.Lines.SLOT_WORDS;
import static io.tandem.internal.table.Lines.VALUE;
import static io.tandem.internal.table.Lines.WORDS;

/**
 * Builds drafts. A draft is a private chain of lines that holds a bucket's next contents, with no
 * gaps. It is valid only if the header is still unchanged afterwards. A result of NONE means that
 * the caller must retry.
 */
final class Drafts {
  private static final long WHOLE_HASH = -1;

  private final Lines lines;
  private final LinePool pool;
  private final Buckets buckets;

  Drafts(Lines lines, LinePool pool, Buckets buckets) {
    this.lines = lines;
    this.pool = pool;
    this.buckets = buckets;
  }

  int empty(int bucket, int depth) {
    int line = pool.take();
    if (line != NONE) {
      lines.clear(line, depth, Growth.emptyHashFor(bucket));
    }
    return line;
  }

  int with(int bucket, long header, int depth, long hash, long value) {
    int draft = empty(bucket, depth);
    if (draft == NONE) {
      return NONE;
    }
    int end = append(draft, draft + FIRST_SLOT, hash, value);
    return copyExcept(bucket, header, WHOLE_HASH, hash, draft, end);
  }

  int without(int bucket, long header, int depth, long hash) {
    return without(bucket, header, depth, WHOLE_HASH, hash);
  }

  /** Leaves out each entry whose hash has the {@code unwanted} bits under the mask. */
  int without(int bucket, long header, int depth, long mask, long unwanted) {
    int draft = empty(bucket, depth);
    return draft == NONE
        ? NONE
        : copyExcept(bucket, header, mask, unwanted, draft, draft + FIRST_SLOT);
  }

  private int copyExcept(int bucket, long header, long mask, long unwanted, int draft, int end) {
    int line = Buckets.firstLine(bucket, header);
    do {
      for (int slot = line + FIRST_SLOT; slot < line + WORDS; slot += SLOT_WORDS) {
        long hash = lines.inSlot(slot, HASH);
        if (hash != Growth.emptyHashFor(bucket) && (hash & mask) != unwanted) {
          end = end % WORDS == 0 ? extend(bucket, end - WORDS) : end;
          if (end == NONE) {
            return abandon(draft);
          }
          end = append(draft, end, hash, lines.inSlot(slot, VALUE));
        }
      }
      line = lines.next(line);
    } while (line != NONE && buckets.isCurrent(bucket, header));
    return line == NONE ? draft : abandon(draft);
  }

  private int append(int draft, int slot, long hash, long value) {
    lines.setSlot(slot, hash, value);
    if (Lines.lineOf(slot) != draft) {
      lines.set(draft, LINK, Link.withLater(lines.get(draft, LINK), hash));
    }
    return slot + SLOT_WORDS;
  }

  /** Returns the first slot of a new last line, or NONE. */
  private int extend(int bucket, int last) {
    int line = empty(bucket, 0);
    lines.set(last, LINK, Link.withNext(lines.get(last, LINK), line));
    return line == NONE ? NONE : line + FIRST_SLOT;
  }

  int abandon(int draft) {
    pool.giveChain(draft);
    return NONE;
  }
}
