package io.tandem.internal.turns;

import io.tandem.internal.queue.CallFlag;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The flag of the call that is using a handle. Each bias has a flag of its own, because a thread
 * that has lost its bias may still write to that flag before it finds out.
 */
public final class Turn extends CallFlag {
  /** The thread that it is biased to, or null for the flag that threads share. */
  private final @Nullable Thread owner;

  private final @Nullable Deputy deputy;

  /** A thread sees itself here only if it owns the flag, or has taken the shared one. */
  @Nullable Thread holder;

  /** Plain, since SEEN orders it. */
  private boolean isRevoked;

  /** A second flag, which the owner's fastest calls use instead, by the same rules. */
  public interface Deputy {
    /** A plain read of one of {@link CallFlag}'s states. */
    int state();

    void revoke();
  }

  Turn(@Nullable Thread owner, @Nullable Deputy deputy) {
    this.owner = owner;
    this.deputy = deputy;
    holder = owner;
  }

  public @Nullable Deputy deputy() {
    return deputy;
  }

  /** Takes the turn if this flag is idle, and is still biased to this thread. */
  boolean tryEnterBiased(int state) {
    if (owner != Thread.currentThread()
        || plainState() != IDLE
        || (deputy != null && deputy.state() != IDLE)) {
      return false;
    }
    moveTo(state);
    if (isRevoked) { // SEEN
      release();
      return false;
    }
    return true;
  }

  /** Returns whether a bias was in force. */
  boolean revoke() {
    boolean wasBiased = owner != null && !isRevoked;
    isRevoked = true;
    if (deputy != null) {
      deputy.revoke();
    }
    return wasBiased;
  }

  /**
   * The state of the call that has either flag. A call may pass from this flag to the deputy, so
   * they are read in that order. Acquire, to pair with their release.
   */
  int stateOfCall() {
    int seen = state();
    if (seen == IDLE && deputy != null) {
      seen = deputy.state();
      VarHandle.acquireFence();
    }
    return seen;
  }

  boolean isInUsersCode() {
    return stateOfCall() > IN_LIBRARY;
  }

  boolean isHeldByCurrentThread() {
    return holder == Thread.currentThread() && stateOfCall() != IDLE;
  }

  /** Whether this thread has a claim under this flag, and not under the deputy. */
  public boolean isOwnClaim() {
    return holder == Thread.currentThread() && plainState() == IN_CLAIM;
  }

  /** Ends the turn. */
  @Override
  public void release() {
    if (owner == null) {
      holder = null;
    }
    super.release();
  }
}
