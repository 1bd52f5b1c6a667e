"""Series on wider scales than the ring's."""
