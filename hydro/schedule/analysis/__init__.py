"""What reports and studies read off a schedule: its tables as arrays, their totals, and how far it can be trusted."""
