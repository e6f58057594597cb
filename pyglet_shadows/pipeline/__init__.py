"""What passes are made of: the base class, the frame, shader hooks and the scene on the GPU."""
