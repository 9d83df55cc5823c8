package io.tandem.internal.waiting;

import static io.tandem.internal.waiting.SpinBudget.NOT_QUICK;

import io.tandem.internal.jni.NativeQueues;
import io.tandem.internal.queue.QueueHandle;
import io.tandem.internal.threads.FutexSleeper;
import io.tandem.internal.threads.Interrupts;
import io.tandem.internal.threads.VirtualThreads;
import org.jspecify.annotations.Nullable;

/**
 * One wait, as in {@code queue/waiter.c}: it spins if that pays, then registers with an event
 * count, and then sleeps. The caller polls the queue, and calls {@link #keepWaiting} after each
 * poll that fails.
 */
public final class Waiter {
  private static final int POLLS_PER_CLOCK_READ = 8;

  private enum Stage {
    NOT_STARTED,
    SPINNING,
    REGISTERED,
    WOKEN
  }

  private final QueueHandle handle;
  private final int eventCount;
  private final SpinBudget budget;
  private final VirtualWaiters virtualWaiters;
  private final FutexSleeper sleeper = new Sleeper();

  private Stage stage = Stage.NOT_STARTED;
  private int length;
  private long timeout;
  private long start;
  private int pollsLeft;
  private int allowance;
  private int token;
  private long plan;
  private VirtualWaiters.@Nullable Entry entry;

  // These count from the start.
  private long waited;
  private long satisfied;

  private final class Sleeper extends FutexSleeper {
    /** It takes a hold of its own, since a proxy outlives a wait that runs out of heap. */
    @Override
    protected long block(long nanos) {
      if (!handle.tryHold()) {
        return 0;
      }
      try {
        return NativeQueues.sleep(handle.address, eventCount, token, plan, nanos);
      } finally {
        handle.drop();
      }
    }

    @Override
    protected void cancel() {
      handle.wakeAll(eventCount);
    }
  }

  Waiter(QueueHandle handle, int eventCount, SpinBudget budget, VirtualWaiters virtualWaiters) {
    this.handle = handle;
    this.eventCount = eventCount;
    this.budget = budget;
    this.virtualWaiters = virtualWaiters;
  }

  void begin(int length, long timeout) {
    this.length = length;
    this.timeout = timeout;
    stage = Stage.NOT_STARTED;
    pollsLeft = 0;
    start = System.nanoTime();
  }

  /** When the wait began. */
  public long start() {
    return start;
  }

  public long timeLeft() {
    return timeout == Long.MAX_VALUE ? timeout : timeout - (System.nanoTime() - start);
  }

  /** Whether the next step is a sleep, after the RECHECK. */
  public boolean isRegistered() {
    return stage == Stage.REGISTERED;
  }

  /** Takes the entry of {@link NativeQueues#PLAIN_SLEEP} for that sleep. */
  public void sleepBy(long plan) {
    this.plan = plan;
  }

  /** Spins, registers or sleeps, whichever is next. Returns false once the timeout has passed. */
  public boolean keepWaiting() throws InterruptedException {
    if (pollsLeft > 0) {
      pollsLeft--;
      Thread.onSpinWait();
      return true;
    }
    Interrupts.check();
    handle.checkOpen();
    waited = System.nanoTime() - start;
    satisfied = waited;
    if (waited >= timeout) {
      return false;
    }
    if (stage == Stage.NOT_STARTED) {
      allowance = budget.allowance();
      stage = Stage.SPINNING;
    }
    if (stage == Stage.REGISTERED) {
      stage = Stage.WOKEN; // poll before registering again, or the next send makes a system call
      sleep();
    } else if (stage == Stage.SPINNING && (waited < allowance || spinsOnly())) {
      pollsLeft = POLLS_PER_CLOCK_READ;
    } else {
      budget.spend(stage == Stage.SPINNING ? waited : 0);
      token = NativeQueues.register(handle.address, eventCount);
      plan = NativeQueues.PLAIN_SLEEP;
      stage = Stage.REGISTERED;
    }
    return true;
  }

  /** A spinning virtual thread would keep others off its carrier, even if it yielded. */
  private boolean spinsOnly() {
    return handle.busySpin && !VirtualThreads.isCurrent();
  }

  private void sleep() {
    if (VirtualThreads.isCurrent()) {
      satisfied = NOT_QUICK; // a quick notification may have needed this thread's carrier
      sleepAsVirtualThread();
      return;
    }
    long age = sleeper.sleep(timeout - waited);
    waited = System.nanoTime() - start;
    if (age == NativeQueues.NOTIFIED_ON_OWN_CPU) {
      budget.forfeit(allowance > 0);
      satisfied = NOT_QUICK;
    } else {
      satisfied = waited - age;
    }
  }

  private void sleepAsVirtualThread() {
    if (entry == null) {
      entry = virtualWaiters.join(length);
    }
    if (virtualWaiters.acquireProxyOrPark(entry, timeout - waited)) {
      try {
        sleeper.sleepByProxy(timeout - waited);
      } finally {
        virtualWaiters.releaseProxy();
      }
    }
  }

  void end(boolean hasSucceeded) {
    if (stage == Stage.SPINNING) {
      budget.spend(waited);
    }
    if (stage != Stage.NOT_STARTED) {
      budget.earn(start, waited, hasSucceeded ? satisfied : NOT_QUICK);
    }
    if (entry != null) {
      virtualWaiters.leave(entry);
      entry = null;
    }
  }
}
