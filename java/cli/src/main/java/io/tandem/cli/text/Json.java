package io.tandem.cli.text;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Map;

/** Writes maps, lists, strings, numbers and booleans as one line of JSON. */
public final class Json {
  private Json() {}

  public static String of(Object value) {
    if (value instanceof Map<?, ?> fields) {
      return fields.entrySet().stream()
          .map(field -> of(field.getKey()) + ":" + of(field.getValue()))
          .collect(joining(",", "{", "}"));
    }
    if (value instanceof List<?> items) {
      return items.stream().map(Json::of).collect(joining(",", "[", "]"));
    }
    return value instanceof String text
        ? '"' + Cells.printable(text.replace("\\", "\\\\").replace("\"", "\\\"")) + '"'
        : value.toString();
  }
}
