"""Internal. The values that an .xls, .xlsb or .ods file saved. LibreOffice recalculates some as it opens a file."""
