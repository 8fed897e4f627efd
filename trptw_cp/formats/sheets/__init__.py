"""A day as two tables, technicians and jobs, in CSV files or a workbook as offices save them."""

from trptw_cp.formats.sheets.day import is_one_table, read, read_folder, read_pair, recognises, table_files

__all__ = ["is_one_table", "read", "read_folder", "read_pair", "recognises", "table_files"]
