"""Block diagrams and fault trees, solved exactly with binary decision diagrams."""
