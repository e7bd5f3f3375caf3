"""The cheapest cables for a given feeder, where the load alone does not decide them.

That is so under `max_voltage_rise`, and where zones derate some links. These are the *limits*. A
feeder's *true cost* is that of its cheapest cables that keep them. If no cables do, its *excess*
says how far off it is.
"""
