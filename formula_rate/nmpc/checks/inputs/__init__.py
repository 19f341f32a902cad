"""Internal. Checks of the inputs in themselves, and of the cells behind them."""
