"""Internal. Checks of inputs and stated values, against something outside the workbook."""
