"""The speeds that are learnt: their nodes, their prior, and the rays through them."""
