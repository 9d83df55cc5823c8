package io.tandem.internal.nodes;

/**
 * One thread's free nodes in a {@link NodePool}. The unused fields are padding against false
 * sharing, which works because HotSpot lays out a class's ints in the order of their declaration.
 */
@SuppressWarnings("UnusedVariable")
public class NodeCache {
  private int a0, a1, a2, a3, a4, a5, a6, a7, a8, a9, aa, ab, ac, ad, ae;

  /** The first node of the magazine in use. */
  int current;

  /** The length of that magazine. It may be too high, but never too low. */
  int length;

  int reserve;

  private int z0, z1, z2, z3, z4, z5, z6, z7, z8, z9, za, zb, zc, zd, ze;

  /** The node that would be taken next, or NONE if the magazine in use is empty. */
  public final int next() {
    return current;
  }

  /**
   * Takes the {@link #next} node, given its chain link, which the caller read while it still owned
   * the node.
   */
  public final void skipTo(int chain) {
    current = chain;
    length--;
  }
}
