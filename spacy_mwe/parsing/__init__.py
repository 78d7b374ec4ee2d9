"""From words and their vectors to sentences, a tree and MWEs. It knows no `Doc`."""
