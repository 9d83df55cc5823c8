package io.tandem.internal.futex;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.Semaphore;

/**
 * Groups the virtual threads that wait for the same change. One member of a group at a time watches
 * the word, so the whole group needs only one proxy thread. When that member sees the change and
 * leaves, the others do so one after another.
 */
final class WordWaitGroups {
  private record Change(long offset, int from) {}

  static final class Group {
    final Semaphore watchPermit = new Semaphore(1);
    private final Change change;
    private int members;

    private Group(Change change) {
      this.change = change;
    }
  }

  private final Map<Change, Group> groups = new HashMap<>();

  synchronized Group join(long offset, int expected) {
    Group group = groups.computeIfAbsent(new Change(offset, expected), Group::new);
    group.members++;
    return group;
  }

  synchronized void leave(Group group) {
    if (--group.members == 0) {
      groups.remove(group.change);
    }
  }
}
