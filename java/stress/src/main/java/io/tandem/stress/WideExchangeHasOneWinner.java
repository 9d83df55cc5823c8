package io.tandem.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJJJ_Result;

/** Two actors race to replace 128 bits, and the loser learns both words of the winner. */
@JCStressTest
@Outcome(id = "0, 0, 1, -1", expect = ACCEPTABLE, desc = "The first won.")
@Outcome(id = "2, -2, 0, 0", expect = ACCEPTABLE, desc = "The second won.")
@State
public class WideExchangeHasOneWinner {
  private final Slot slot = Slot.nextWide();

  @Actor
  public void first(JJJJ_Result result) {
    long[] found = new long[2];
    slot.first.compareAndExchange128(slot.x, found, 1, -1);
    result.r1 = found[0];
    result.r2 = found[1];
  }

  @Actor
  public void second(JJJJ_Result result) {
    long[] found = new long[2];
    slot.second.compareAndExchange128(slot.x, found, 2, -2);
    result.r3 = found[0];
    result.r4 = found[1];
  }
}
