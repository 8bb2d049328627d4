"""Parameter sets, and running the notebooks with them. `page` and `assignments` serve them."""
