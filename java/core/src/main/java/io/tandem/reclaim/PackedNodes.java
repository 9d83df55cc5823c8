package io.tandem.reclaim;

/**
 * Nodes with no header, for a list under hazard pointers. A map spends the 8 bytes on more buckets.
 *
 * <p>The chain is kept in the target of the link in field 0, marked, and the tag goes on counting.
 * The bundle below is kept in the last field, which is safe only because this scheme bundles no
 * nodes but free ones. There is nowhere to record that a node is live, so that goes unchecked.
 */
final class PackedNodes extends Nodes {
  private static final int LINK = 0;

  private final int lastField;

  PackedNodes(long capacity, int fields, int roots) {
    super(capacity, fields, roots, fields);
    lastField = fields - 1;
  }

  @Override
  public int chain(int node) {
    return TaggedPointer.node(getPlain(node, LINK));
  }

  @Override
  public void setChain(int node, int next) {
    setPlain(node, LINK, TaggedPointer.next(getPlain(node, LINK), next, true));
  }

  @Override
  protected int below(int bundle) {
    return (int) getPlain(bundle, lastField);
  }

  @Override
  protected void setBelow(int bundle, int below) {
    setPlain(bundle, lastField, below);
  }

  @Override
  void beginLife(int node) {}

  @Override
  void endLife(int node, int chain) {
    setChain(node, chain);
  }
}
