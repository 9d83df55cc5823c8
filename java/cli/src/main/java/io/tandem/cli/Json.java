package io.tandem.cli;

import static java.util.stream.Collectors.joining;

import java.util.List;
import java.util.Map;

/** Writes maps, lists, names, numbers and booleans as one line of JSON. */
final class Json {
  private Json() {}

  static String of(Object value) {
    if (value instanceof Map<?, ?> fields) {
      return fields.entrySet().stream()
          .map(field -> of(field.getKey()) + ":" + of(field.getValue()))
          .collect(joining(",", "{", "}"));
    }
    if (value instanceof List<?> items) {
      return items.stream().map(Json::of).collect(joining(",", "[", "]"));
    }
    // A name has no control characters, so these two are all that need escaping.
    return value instanceof String text
        ? '"' + text.replace("\\", "\\\\").replace("\"", "\\\"") + '"'
        : value.toString();
  }
}
