"""The problem as a linear program with whole numbers: `model` builds it from the others."""
