"""What the compiled iteration reads and writes, and the objective as it sees it."""
