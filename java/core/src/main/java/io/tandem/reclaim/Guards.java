package io.tandem.reclaim;

import io.tandem.internal.nodes.NodeSupply;
import io.tandem.internal.threads.ThreadSlots;
import java.util.Arrays;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * All the guards of an arena.
 *
 * <p>A thread with a slot has a guard of its own, which it opens with no atomic update. Other
 * threads, and nested operations, borrow one until they close it. So the number of guards depends
 * on how many are open at once, and not on how many threads there are.
 */
final class Guards extends NodeSupply {
  /** One for each slot's guard, and as many again for the first guards that are lent. */
  static final int CACHES = 2 * ThreadSlots.COUNT;

  final Nodes nodes;

  private final Reclamation reclamation;
  private final Epochs epochs = new Epochs();
  private final ThreadSlots slots = new ThreadSlots();

  /** By slot. Only a slot's owner uses one. */
  private final @Nullable Guard[] own = new Guard[ThreadSlots.COUNT];

  private final AtomicReference<Guard[]> all = new AtomicReference<>(new Guard[0]);
  private final AtomicReference<Guard[]> lent = new AtomicReference<>(new Guard[0]);
  private final AtomicInteger nextCache = new AtomicInteger(ThreadSlots.COUNT);

  Guards(Reclamation reclamation, Nodes nodes) {
    this.reclamation = reclamation;
    this.nodes = nodes;
  }

  Guard open() {
    nodes.checkOpen();
    Guard guard = likelyOwn();
    return guard != null && guard.tryOpen() ? guard : openAnother();
  }

  @Override
  public int allocate() {
    Guard guard = likelyOwn();
    return guard != null && guard.isHeld() ? guard.take() : allocateInGuard();
  }

  @Override
  public void retire(int node) {
    nodes.checkOpen();
    Guard guard = likelyOwn();
    if (guard != null && guard.isHeld()) {
      guard.giveUp(node);
    } else {
      retireInGuard(node);
    }
  }

  @Override
  public void backOff() {
    try (Guard guard = open()) {
      guard.backOff();
    }
  }

  /** A guard is listed before it protects anything. */
  Guard[] all() {
    return Objects.requireNonNull(all.get());
  }

  /** Recovers the nodes of every guard that no live thread holds. */
  void sweep() {
    // Drop all protection first, since one ended thread may still protect what another retired.
    for (Guard guard : all()) {
      guard.tryVacate();
    }
    for (Guard guard : all()) {
      if (guard.tryHold()) {
        guard.collect();
        nodes.flush(guard.cache);
        guard.letGo();
      }
    }
  }

  int unreclaimed() {
    int sum = 0;
    for (Guard guard : all()) {
      sum += guard.retiredLessFreed();
    }
    return Math.max(sum, 0);
  }

  /** Returns the guard of this thread's preferred slot, which another thread may own. */
  private @Nullable Guard likelyOwn() {
    return own[ThreadSlots.homeOf(Thread.currentThread())];
  }

  private int allocateInGuard() {
    try (Guard guard = open()) {
      return guard.take();
    }
  }

  private void retireInGuard(int node) {
    try (Guard guard = open()) {
      guard.giveUp(node);
    }
  }

  private Guard openAnother() {
    int slot = slots.ofCurrentThread();
    if (slot != ThreadSlots.NONE) {
      Guard guard = own[slot];
      if (guard == null) {
        guard = create(slot, false);
        own[slot] = guard;
      }
      if ((guard.isHeld() || guard.tryHold()) && guard.tryOpen()) {
        return guard;
      }
    }
    return borrow();
  }

  private Guard borrow() {
    while (true) {
      Guard[] candidates = Objects.requireNonNull(lent.get());
      // A random start keeps borrowers from all racing for the first.
      int start = ThreadLocalRandom.current().nextInt(candidates.length + 1);
      for (int i = 0; i < candidates.length; i++) {
        Guard guard = candidates[(start + i) % candidates.length];
        if (guard.tryHold() && guard.tryOpen()) {
          return guard;
        }
      }
      int cache = nextCache.getAndIncrement();
      append(lent, create(cache < CACHES ? cache : ThreadSlots.NONE, true));
    }
  }

  private Guard create(int cache, boolean isLent) {
    Guard guard =
        switch (reclamation) {
          case HAZARD_POINTERS -> new HazardGuard(this, cache, isLent);
          case EPOCHS -> new EpochGuard(this, cache, isLent, epochs, false);
          // A lent guard has no thread to announce quiescent states between operations.
          case QUIESCENT_STATES -> new EpochGuard(this, cache, isLent, epochs, !isLent);
          case REFERENCE_COUNTS -> new CountingGuard(this, cache, isLent);
        };
    append(all, guard);
    return guard;
  }

  private static void append(AtomicReference<Guard[]> list, Guard guard) {
    list.updateAndGet(
        before -> {
          Guard[] after = Arrays.copyOf(before, before.length + 1);
          after[before.length] = guard;
          return after;
        });
  }
}
