"""What a `[[source]]` says about its files: columns, presets, units and everyday words."""
