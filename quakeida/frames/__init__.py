"""Frame files, read into Models: steel frames, devices and the section catalogue."""
