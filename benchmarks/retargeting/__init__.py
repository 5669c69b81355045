"""Retargeting: limb directions and planted feet on real rigs, and speed against constraints and baking."""
