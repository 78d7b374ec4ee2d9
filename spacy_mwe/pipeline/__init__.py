"""The `mwe_parser` component."""
