"""What each parameter means, the paper's values, and how users write them."""
