"""The methods that find a formula, one in each file, and the order in which they are tried."""
