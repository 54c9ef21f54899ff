"""A case written up, as one HTML file or one Excel workbook."""
