"""From a text file, a workbook or a frame to a sheet of cells. Nothing here knows what a column means."""
