"""The basis: spanning trees, the working matrix Q over the active rows, and the pivots that change them."""
