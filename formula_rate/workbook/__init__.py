"""Internal. Opening a workbook, locating its lines, recalculating it, and writing a workable one."""
