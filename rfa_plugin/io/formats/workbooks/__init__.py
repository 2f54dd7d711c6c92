"""What calamine does not tell of a workbook: its formats, and its size before it is loaded."""
