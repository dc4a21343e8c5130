"""Output folders and workbooks."""
