"""The recipes behind scripts/train."""
