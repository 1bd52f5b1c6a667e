"""Linear differential operators, their recurrences, and the terms of their solutions."""
