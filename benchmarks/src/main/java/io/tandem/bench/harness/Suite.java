package io.tandem.bench.harness;

import java.util.List;

/** Workloads on one subject, and what we aim for in them. */
public interface Suite {
  String name();

  List<Workload> workloads();

  List<Target> targets();
}
