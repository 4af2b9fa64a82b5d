"""python-mip, mostly with CBC."""
