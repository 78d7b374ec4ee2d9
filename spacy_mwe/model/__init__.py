"""The thinc layers: a word encoder, and the scorers of tokens and parser states."""
