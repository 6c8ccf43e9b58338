"""The published method: k-means clusters, an integer programme over them, and LKH within each."""
