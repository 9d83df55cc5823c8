package io.tandem.stress;

import static io.tandem.atomic.MemoryOrder.RELAXED;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJ_Result;

/** Even relaxed additions are atomic, to an int and to a long. */
@JCStressTest
@Outcome(id = "3, 3", expect = ACCEPTABLE, desc = "Both additions count.")
@State
public class NoAdditionIsLost {
  private final Slot slot = Slot.next();

  @Actor
  public void first() {
    slot.first.getAndAddInt(slot.x, 1, RELAXED);
    slot.first.getAndAddLong(slot.y, 1, RELAXED);
  }

  @Actor
  public void second() {
    slot.second.getAndAddInt(slot.x, 2, RELAXED);
    slot.second.getAndAddLong(slot.y, 2, RELAXED);
  }

  @Arbiter
  public void readSums(JJ_Result result) {
    result.r1 = slot.first.getInt(slot.x);
    result.r2 = slot.first.getLong(slot.y);
  }
}
