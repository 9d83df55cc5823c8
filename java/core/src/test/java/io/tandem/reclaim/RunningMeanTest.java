package io.tandem.reclaim;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.tandem.testing.Poison;
import io.tandem.testing.Threads;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class RunningMeanTest {
  private static final int THREADS = 4;
  private static final int SAMPLES = 30_000;

  @ParameterizedTest
  @EnumSource
  void theCountAndTheSumChangeTogetherAndNoSampleIsLost(Reclamation scheme) throws Exception {
    try (RunningMean samples = Poison.during(() -> new RunningMean(scheme))) {
      Threads.race(
          THREADS,
          number -> {
            for (int i = 0; i < SAMPLES; i++) {
              assertTrue(samples.add(7));
              assertEquals(7, samples.mean());
            }
          });
      // This raises the mean by exactly one only if every sample was counted.
      samples.add(7 + THREADS * SAMPLES + 1);
      assertEquals(8, samples.mean());
    }
  }

  @Test
  void theManualShowsThisCode() throws Exception {
    Path root = Path.of(System.getProperty("tandem.root"));
    String source =
        Files.readString(
            root.resolve("java/core/src/test/java/io/tandem/reclaim/RunningMean.java"));
    String code = source.substring(source.indexOf("final class"));
    assertTrue(Files.readString(root.resolve("docs/collections.md")).contains(code));
  }
}
