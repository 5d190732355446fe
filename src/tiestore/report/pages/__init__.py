"""Self-contained HTML pages, and the workbook of their tables."""
