"""A railway line as any system finds it: stations, limits, gradients, signals, and the files that describe it."""
