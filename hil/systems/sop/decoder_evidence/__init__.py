"""The evidence on the decoders' false telegrams. See docs/systems/sop/decoder-evidence.md."""
