package io.tandem.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** Dekker's test of the default order. Even x86 fails it if a store lacks its fence. */
@JCStressTest
@Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The first went first.")
@Outcome(id = "1, 0", expect = ACCEPTABLE, desc = "The second went first.")
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "They overlapped.")
@State
public class StoresPrecedeLaterLoads {
  private final Slot slot = Slot.next();

  @Actor
  public void first(JJ_Result result) {
    slot.first.setLong(slot.x, 1);
    result.r1 = slot.first.getInt(slot.y);
  }

  @Actor
  public void second(JJ_Result result) {
    slot.second.setInt(slot.y, 1);
    result.r2 = slot.second.getLong(slot.x);
  }
}
