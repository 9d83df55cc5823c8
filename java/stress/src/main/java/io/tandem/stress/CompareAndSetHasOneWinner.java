package io.tandem.stress;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.tandem.atomic.NativeMemory;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.II_Result;

/** Two actors race to replace zero, in an int and in a long. */
@JCStressTest
@Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "Each word was replaced once.")
@State
public class CompareAndSetHasOneWinner {
  private final Slot slot = Slot.next();

  /** One bit for each word. */
  private int firstWins;

  private int secondWins;

  @Actor
  public void first() {
    firstWins = attempt(slot.first);
  }

  @Actor
  public void second() {
    secondWins = attempt(slot.second);
  }

  @Arbiter
  public void countWinners(II_Result result) {
    result.r1 = (firstWins & 1) + (secondWins & 1);
    result.r2 = (firstWins >> 1) + (secondWins >> 1);
  }

  private int attempt(NativeMemory memory) {
    return (memory.compareAndSetInt(slot.x, 0, 1) ? 1 : 0)
        | (memory.compareAndSetLong(slot.y, 0, -1) ? 2 : 0);
  }
}
