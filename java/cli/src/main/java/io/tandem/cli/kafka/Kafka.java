package io.tandem.cli.kafka;

import picocli.CommandLine.Command;

@Command(
    name = "kafka",
    description = "Export a queue to Apache Kafka, or import one from it.",
    synopsisSubcommandLabel = "COMMAND",
    footer = {
      "  tandem kafka export ticks --to ticks --bootstrap-server kafka1:9092",
      "  tandem kafka import ticks --from ticks --bootstrap-server kafka1:9092",
      "  tandem kafka export --help"
    },
    subcommands = {Export.class, Import.class})
public final class Kafka {}
