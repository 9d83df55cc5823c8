package io.tandem.collection;

import io.tandem.reclaim.Reclamation;
import io.tandem.testing.Poison;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Queue;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.Arguments;

/** A common interface to the four collections. */
enum Structure {
  STACK,
  QUEUE,
  SET,
  MAP;

  /** What a stack or queue gives when it is empty. */
  static final long NOTHING = 0x5eed_5eed_5eedL;

  /** The map has no reclamation scheme, so it runs once. */
  static Stream<Arguments> underEachScheme() {
    return Stream.of(values())
        .flatMap(
            each ->
                Stream.of(Reclamation.values())
                    .limit(each == MAP ? 1 : Long.MAX_VALUE)
                    .map(by -> Arguments.of(each, by)));
  }

  OffHeapCollection create(Reclamation scheme, long capacity) {
    return switch (this) {
      case STACK -> LongStack.create(scheme, capacity);
      case QUEUE -> LongQueue.create(scheme, capacity);
      case SET -> LongSortedSet.create(scheme, capacity);
      case MAP -> LongHashMap.create(capacity);
    };
  }

  OffHeapCollection poisoned(Reclamation scheme, long capacity) {
    return Poison.during(() -> create(scheme, capacity));
  }

  static void goOffline(OffHeapCollection collection) {
    if (collection instanceof ArenaCollection linked) {
      linked.goOffline();
    }
  }

  boolean hasKeys() {
    return this == SET || this == MAP;
  }

  /** For a stack or a queue. */
  Queue<Long> jdkTwin() {
    return this == STACK ? Collections.asLifoQueue(new ArrayDeque<>()) : new ArrayDeque<>();
  }

  /** False if it is full, or has the key. A map's value is the key's complement. */
  boolean insert(OffHeapCollection collection, long element) {
    try {
      return switch (this) {
        case STACK -> ((LongStack) collection).push(element);
        case QUEUE -> ((LongQueue) collection).offer(element);
        case SET -> ((LongSortedSet) collection).add(element);
        case MAP -> ((LongHashMap) collection).put(element, ~element);
      };
    } catch (CollectionFullException e) {
      return false;
    }
  }

  /** Returns what it removed, or NOTHING. A stack or a queue ignores the key. */
  long remove(OffHeapCollection collection, long key) {
    return switch (this) {
      case STACK -> ((LongStack) collection).pop(NOTHING);
      case QUEUE -> ((LongQueue) collection).poll(NOTHING);
      case SET -> ((LongSortedSet) collection).remove(key) ? key : NOTHING;
      case MAP -> ((LongHashMap) collection).remove(key) ? key : NOTHING;
    };
  }
}
