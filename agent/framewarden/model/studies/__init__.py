"""Study files and their presets."""
