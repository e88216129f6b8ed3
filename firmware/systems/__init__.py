"""For each protection system, what a board needs of it besides its channel. See docs/adding-a-system.md."""
