"""The register: what the engineer has answered, and what then holds."""
