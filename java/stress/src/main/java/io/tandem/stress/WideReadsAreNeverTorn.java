package io.tandem.stress;

import static io.tandem.atomic.MemoryOrder.RELAXED;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** A 128-bit read races with a store and a compare-and-set. */
@JCStressTest
@Outcome(id = "0, 0", expect = ACCEPTABLE, desc = "Before both.")
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "After the store.")
@Outcome(id = "2, 2", expect = ACCEPTABLE, desc = "After both.")
@State
public class WideReadsAreNeverTorn {
  private final Slot slot = Slot.nextWide();
  private final long[] pair = new long[2];

  @Actor
  public void write() {
    slot.first.set128(slot.x, 1, 1);
    slot.first.compareAndSet128(slot.x, 1, 1, 2, 2);
  }

  @Actor
  public void read(JJ_Result result) {
    slot.second.get128(slot.x, pair, RELAXED);
    result.r1 = pair[0];
    result.r2 = pair[1];
  }
}
