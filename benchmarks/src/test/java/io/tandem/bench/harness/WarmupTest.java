package io.tandem.bench.harness;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

class WarmupTest {
  private final Warmup warmup = new Warmup();

  private int windowsFor(IntToDoubleFunction figure) {
    int windows = 0;
    while (!warmup.isOver()) {
      warmup.add(figure.applyAsDouble(windows++), false);
    }
    return windows;
  }

  @Test
  void aFlatRateSettlesAtOnce() {
    assertEquals(6, windowsFor(window -> 50));
    assertTrue(warmup.isSteady());
  }

  @Test
  void noiseWithoutATrendSettles() {
    assertEquals(6, windowsFor(window -> window % 2 == 0 ? 30 : 60));
    assertTrue(warmup.isSteady());
  }

  @Test
  void stallsAreNotNoise() {
    assertEquals(14, windowsFor(window -> window < 8 ? window % 2 : 50));
    assertTrue(warmup.isSteady());
  }

  @Test
  void aClimbIsWaitedOut() {
    assertEquals(12, windowsFor(window -> 10 * Math.min(window + 1, 8)));
    assertTrue(warmup.isSteady());
  }

  @Test
  void aColdFirstWindowDoesNotHideAFall() {
    assertEquals(
        Warmup.MAX_WINDOWS, windowsFor(window -> window == 0 ? 30 : Math.pow(0.9, window) * 100));
    assertFalse(warmup.isSteady());
  }

  @Test
  void aSlowEndlessClimbStopsAtTheLimit() {
    assertEquals(Warmup.MAX_WINDOWS, windowsFor(window -> Math.pow(1.02, window)));
    assertFalse(warmup.isSteady());
  }

  @Test
  void aCompilationCostsThreeMoreWindows() {
    windowsFor(window -> 50);
    warmup.add(50, true);
    assertEquals(3, windowsFor(window -> 50));
  }
}
