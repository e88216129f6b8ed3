"""The commands of `atp` that are SOP's own."""
