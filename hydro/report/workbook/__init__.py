"""The workbook of one schedule."""
