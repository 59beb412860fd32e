"""The compiled loops. They see only arrays, which `layout` and `terms` explain.

The vector holds q, and a state's probability is q times its level's weight. Rescaling the levels
then changes a few weights instead of the whole vector, and rare levels cannot underflow.
"""
