package io.tandem.bench.harness;

import java.util.List;
import java.util.function.ToDoubleFunction;

/** Workloads on one subject, and what we aim for in them. */
public interface Suite {
  /** A row that is computed from the figures of others, so that nothing is measured twice. */
  record Quotient(String table, String label, ToDoubleFunction<Results> figure) {}

  String name();

  List<Workload> workloads();

  default List<Quotient> quotients() {
    return List.of();
  }

  List<Target> targets();
}
