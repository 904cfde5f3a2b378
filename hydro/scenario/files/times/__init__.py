"""What the stamps of a file mean: dates and times as written, their zones, and the spans that they stand for."""
