"""Constant and Nivre's (2016) two-stack transition system, over integers alone."""
