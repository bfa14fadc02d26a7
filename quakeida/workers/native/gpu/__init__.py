"""The native engine on a GPU: one analysis in each warp."""
