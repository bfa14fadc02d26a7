"""The Zarr store: writing, locking, reading, checking and repair. See docs/store.md."""
