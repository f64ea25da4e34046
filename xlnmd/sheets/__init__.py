"""The layout of a workbook: cells to Inputs, and Reports to pages of cells."""
