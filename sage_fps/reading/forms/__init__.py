"""The calls that need more than a row of the table. A form takes the reader and the whole call."""
