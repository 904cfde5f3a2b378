"""The families that make, take and carry power: variables beside the network, and the rows that they share."""
