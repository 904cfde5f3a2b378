"""Where a table keeps its times: down the page in one column or several, or across it."""
