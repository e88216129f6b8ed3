"""The host's side of automatic driving: route maps, the bench around ATO, and the optimum that it is judged by."""
