package io.tandem.stress;

import static io.tandem.atomic.MemoryOrder.RELAXED;
import static io.tandem.atomic.MemoryOrder.SEQ_CST;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** Dekker's test with relaxed accesses and full fences. */
@JCStressTest
@Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The first went first.")
@Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The second went first.")
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "They overlapped.")
@State
public class FencesOrderRelaxedAccesses {
  private final Slot slot = Slot.next();

  @Actor
  public void first(JJ_Result result) {
    slot.first.setLong(slot.x, 1, RELAXED);
    slot.first.fence(SEQ_CST);
    result.r1 = slot.first.getLong(slot.y, RELAXED);
  }

  @Actor
  public void second(JJ_Result result) {
    slot.second.setLong(slot.y, 1, RELAXED);
    slot.second.fence(SEQ_CST);
    result.r2 = slot.second.getLong(slot.x, RELAXED);
  }
}
