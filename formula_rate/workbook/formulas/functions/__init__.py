"""Internal. Excel's functions that workpapers use. Each says where its result is in doubt."""
