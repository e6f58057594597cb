"""From the canvas to the destination."""
