"""From what training has learnt to the tables and the summary of a Policy."""
