"""The units in which times and amounts are counted, so that decimals are exact."""

TICKS_PER_UNIT = 1_000_000
"""Amounts, capacities, sizes and quantities of material are counted in millionths too."""
FOREVER = 2**61
"""The end of a stretch of working time that never ends."""
LARGEST_AMOUNT = 10**12 * TICKS_PER_UNIT
"""Of a resource, or of a material in all. The sum of a few still fits in 64 bits."""
