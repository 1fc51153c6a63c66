"""What a voice learns of its speaker's pitch, timing and spectra, to say what nobody recorded."""
