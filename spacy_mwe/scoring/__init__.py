"""PARSEME's, STREUSLE's and CoNLL's measures, over pairs of gold and predicted sentences."""
