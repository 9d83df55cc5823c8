package io.tandem.internal.futex;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Semaphore;

/**
 * Virtual threads that wait for the same change take turns to watch for it, so that any number of
 * them need one stand-in. When the watcher sees the change and leaves, so does each of the rest.
 */
final class WordLines {
  private record Change(long offset, int from) {}

  static final class Line {
    final Semaphore turn = new Semaphore(1);
    private final Change change;
    private int members;

    private Line(Change change) {
      this.change = change;
    }
  }

  private final Map<Change, Line> lines = new HashMap<>();

  synchronized Line join(long offset, int expected) {
    Line line = lines.computeIfAbsent(new Change(offset, expected), Line::new);
    line.members++;
    return line;
  }

  synchronized void leave(Line line) {
    if (--line.members == 0) {
      lines.remove(line.change);
    }
  }
}
