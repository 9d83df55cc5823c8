package io.tandem.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** Of two exchanges, the later finds what the earlier left. */
@JCStressTest
@Outcome(id = "0, 1", expect = ACCEPTABLE, desc = "The first went first.")
@Outcome(id = "2, 0", expect = ACCEPTABLE, desc = "The second went first.")
@State
public class ExchangesTakeTurns {
  private final Slot slot = Slot.next();

  @Actor
  public void first(JJ_Result result) {
    result.r1 = slot.first.getAndSetLong(slot.x, 1);
  }

  @Actor
  public void second(JJ_Result result) {
    result.r2 = slot.second.getAndSetLong(slot.x, 2);
  }
}
