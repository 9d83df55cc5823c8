package io.tandem.internal.waiting;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SpinBudgetTest {
  private static final int WAITS = 10_000;

  @ParameterizedTest
  @CsvSource({
    "0, 10, true", // a busy stream
    "0, 30, false", // a slower one
    "200, 30, true", // a client whose server must wake
    "200, 90, false",
    "5000, 90, false"
  })
  void waitsSpinToTheirEndOnlyIfTheHandleCanAffordIt(
      long microsBetween, long microsToAnswer, boolean spins) {
    SpinBudget budget = new SpinBudget();
    long answer = microsToAnswer * 1000;
    int spunToTheEnd = 0;
    for (int wait = 0; wait < WAITS; wait++) {
      int allowance = budget.allowance();
      spunToTheEnd += allowance >= answer ? 1 : 0;
      budget.spend(Math.min(allowance, answer));
      budget.earn(wait * (answer + microsBetween * 1000), answer, answer);
    }
    assertEquals(spins ? WAITS : 0, spunToTheEnd, WAITS / 20.0);
  }
}
