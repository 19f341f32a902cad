"""The load summary (14.1.9.4.1.3.2), in any layout: blocks.py finds its tables, series.py adds them up by month, and
readings.py says what they give for each line of Schedule 12."""
