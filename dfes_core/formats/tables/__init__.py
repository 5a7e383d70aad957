"""Text in rows and columns: its delimiters and headers, and the formats that only content tells apart."""
