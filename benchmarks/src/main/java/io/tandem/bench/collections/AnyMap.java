package io.tandem.bench.collections;

import io.tandem.collection.LongHashMap;
import io.tandem.collection.LongSortedSet;
import io.tandem.reclaim.Reclamation;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListSet;
import org.jctools.maps.NonBlockingHashMapLong;
import org.jspecify.annotations.Nullable;

/** A map, or a set that ignores the values. */
interface AnyMap {
  /** Returns 0 if the key is absent. */
  long get(long key);

  void put(long key, long value);

  void remove(long key);

  /**
   * A competitor is sized for the keys that it will hold, and ours has room for all that it might.
   */
  static AnyMap create(Contender contender, Reclamation scheme, int keys) {
    return switch (contender) {
      case LONG_HASH_MAP -> new OurMap(LongHashMap.create(2L * keys));
      case LONG_SORTED_SET -> new OurSet(LongSortedSet.create(scheme, 2L * keys));
      case HASH_MAP -> new JdkMap(new ConcurrentHashMap<>(keys));
      case NON_BLOCKING_MAP -> new JcToolsMap(new NonBlockingHashMapLong<>(keys, false));
      case SKIP_LIST_SET -> new JdkSet(new ConcurrentSkipListSet<>());
      default -> throw new IllegalArgumentException(contender + " is not a map or a set");
    };
  }

  private static long unboxed(@Nullable Long value) {
    return value == null ? 0 : value;
  }

  record OurMap(LongHashMap map) implements AnyMap {
    @Override
    public long get(long key) {
      return map.get(key, 0);
    }

    @Override
    public void put(long key, long value) {
      map.put(key, value);
    }

    @Override
    public void remove(long key) {
      map.remove(key);
    }
  }

  record OurSet(LongSortedSet set) implements AnyMap {
    @Override
    public long get(long key) {
      return set.contains(key) ? 1 : 0;
    }

    @Override
    public void put(long key, long value) {
      set.add(key);
    }

    @Override
    public void remove(long key) {
      set.remove(key);
    }
  }

  record JdkMap(ConcurrentHashMap<Long, Long> map) implements AnyMap {
    @Override
    public long get(long key) {
      return unboxed(map.get(key));
    }

    @Override
    public void put(long key, long value) {
      map.put(key, value);
    }

    @Override
    public void remove(long key) {
      map.remove(key);
    }
  }

  record JcToolsMap(NonBlockingHashMapLong<Long> map) implements AnyMap {
    @Override
    public long get(long key) {
      return unboxed(map.get(key));
    }

    @Override
    public void put(long key, long value) {
      map.put(key, Long.valueOf(value));
    }

    @Override
    public void remove(long key) {
      map.remove(key);
    }
  }

  record JdkSet(Set<Long> set) implements AnyMap {
    @Override
    public long get(long key) {
      return set.contains(key) ? 1 : 0;
    }

    @Override
    public void put(long key, long value) {
      set.add(key);
    }

    @Override
    public void remove(long key) {
      set.remove(key);
    }
  }
}
