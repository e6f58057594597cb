"""The game's side: its window, its event loop and its own drawing.

When a graph draws: `game_loop` hooks the window, and `interception` the batches. Both report to
each graph's `attachment`, whose `cue` picks the moment and whose `main_view` picks the place.

How a batch is drawn from a light: an `added_batch` keeps the game's `draw_calls`, and `steering`
makes them again with other `window_matrices`, `camera_uniforms` or `camera_arguments`. A `probe`
checks that the batch follows; if not, `advice` has the warning.

Where a batch is: `batch_bounds` chooses between `vertex_bounds` and `depth_bounds`.
"""
