"""One reader for each file format. Each returns a `Channel`, which `ecg.read` calibrates."""
