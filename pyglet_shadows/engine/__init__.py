"""What stands behind RenderGraph."""
