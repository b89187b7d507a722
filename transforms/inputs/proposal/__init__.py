"""What `meantime init` infers from exports, and the `meantime.toml` that says so."""
