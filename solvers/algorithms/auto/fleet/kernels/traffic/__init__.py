"""The kernels that time routes in traffic. The others reach them by address, and do not import them.

The other kernels drive at the day's fastest pace, so their times are bounds that rule most positions out.
Factors here are relative to that pace, and a *delay* is the driving that they add.
"""
