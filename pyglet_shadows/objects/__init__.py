"""What users make and set: cameras, lights, materials and textures."""
