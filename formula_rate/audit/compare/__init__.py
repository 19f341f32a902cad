"""Internal. compare: splits the change in a result between two years into its drivers."""
