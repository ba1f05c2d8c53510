"""One module for each format. Each has `parse(source)`, which gives a draft."""
