"""Internal. The audit of any workbook: its phases, its outcome and its reports. It is handed a tariff, if any."""
