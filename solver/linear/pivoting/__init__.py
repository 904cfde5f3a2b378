"""The compiled dual and primal simplex methods. `iteration` is the loop, and `review` chooses between the two."""
