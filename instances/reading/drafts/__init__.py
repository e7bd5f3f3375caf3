"""What a reader has found, and how its positions, kinds and ids are settled."""
