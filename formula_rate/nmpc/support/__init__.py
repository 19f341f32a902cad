"""Files that support the inputs, posted beside the workbook or sent in answer to a request. Start at files.py."""
