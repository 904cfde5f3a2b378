"""Linear costs: the dual and primal simplex methods on the partitioned basis, kept from one solve to the next."""
