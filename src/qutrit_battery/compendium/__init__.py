"""Everything around the physics: parameters, reruns, the book, the review and sweeps."""
