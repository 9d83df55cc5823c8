package io.tandem.cli;

import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Unmatched;

/** In a checkout, bin/tandem runs the benchmarks' own jar, and this is never reached. */
@Command(
    name = "bench",
    description = "Measure Tandem against its competitors. It needs a checkout.",
    footer = "  bin/tandem bench --help")
final class Bench implements Runnable {
  @Unmatched List<String> ignored = new ArrayList<>();

  @Override
  public void run() {
    throw new UnsupportedOperationException(
        "bench needs a checkout of Tandem's source, since it builds the competitors too; run bin/tandem bench there");
  }
}
