"""Move cells in and out of a workbook. No finance."""
