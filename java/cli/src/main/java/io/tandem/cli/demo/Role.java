package io.tandem.cli.demo;

import java.util.Arrays;
import java.util.List;

/**
 * The demo's receivers. Those of one group run one after another, in this order, so that the order
 * of the whole group's messages can be checked.
 */
enum Role {
  SURVIVOR(0, "archive"),
  VICTIM(1, "risk"),
  SUCCESSOR(2, "risk");

  final int number;
  final String group;

  Role(int number, String group) {
    this.number = number;
    this.group = group;
  }

  static List<String> groups() {
    return Arrays.stream(values()).map(role -> role.group).distinct().toList();
  }

  static List<Role> in(String group) {
    return Arrays.stream(values()).filter(role -> role.group.equals(group)).toList();
  }
}
