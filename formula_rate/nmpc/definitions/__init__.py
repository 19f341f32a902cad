"""Internal. The tariff's definitions of the Data Inputs, and whether a caption answers to one."""
