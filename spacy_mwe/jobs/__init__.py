"""Parsing files: one stream, or many shards on many processes or machines."""
