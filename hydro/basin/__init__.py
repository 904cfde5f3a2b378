"""The parts of a system, as the model, the audit and the reports read them.

Whatever units the planner chose, everything here is in hm3, m3/s, m, MW, MWh, hours and the scenario's currency.
A series is a read-only array with one value per interval. A missing bound is infinite, or 0 under a flow.
A destination of None is the sea.
"""
