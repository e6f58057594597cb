"""Where a light's shadow maps go.

Every choice is a function of the present scene and view alone, rounded to coarse steps. So maps
hold still and can be kept, yet a frame never depends on the frames before it.
"""
