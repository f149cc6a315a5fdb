"""A second source of truth: ngspice circuits written as COMTRADE.

Nothing here imports faultrec, so that the two cannot share a mistake.
"""
