"""One general term as a tree: several equal forms are made, and the shortest is kept."""
