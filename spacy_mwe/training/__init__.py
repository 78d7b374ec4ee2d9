"""From corpora to gold and losses, and what improves a trained model."""
