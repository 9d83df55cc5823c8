package io.tandem.stress;

import static io.tandem.atomic.MemoryOrder.ACQUIRE;
import static io.tandem.atomic.MemoryOrder.RELEASE;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** Whoever acquires a flag sees the plain field that was written before its release. */
@JCStressTest
@Outcome(id = "0, 0", expect = ACCEPTABLE, desc = "Too early for both.")
@Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "Too early for the flag.")
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Published.")
@State
public class ReleasePublishesToAcquire {
  private final Slot slot = Slot.next();
  private long data;

  @Actor
  public void publish() {
    data = 1;
    slot.first.setLong(slot.x, 1, RELEASE);
  }

  @Actor
  public void observe(JJ_Result result) {
    result.r1 = slot.second.getLong(slot.x, ACQUIRE);
    result.r2 = data;
  }
}
