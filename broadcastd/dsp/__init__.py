"""Signal processing: arrays in, arrays out. No file, clock or device."""
