"""Lists the demos."""

DEMOS = {
    "village": "Walk through a village from afternoon into night, under a hundred lanterns.",
    "flight_sim": "Fly a biplane over an airfield in haze; its shadow tells you your height.",
    "existing_game": "A plain pyglet game, and the few lines that give it shadows.",
    "teapot": "A teapot's planar shadow: lights, planes, soft edges and the flat grey look.",
    "shadow_map_steps": "How a shadow map works, and how it goes wrong.",
    "shadow_methods": "One scene by every method, with its frame time.",
    "fog_kinds": "The fog modes and hints, with the curve of f.",
    "fog_outdoors": "Hills in haze, and mist in the valleys.",
    "fog_inside": "Shafts of sunlight in a smoky hall.",
    "transparency": "Interpolated, filtered and refractive glass, a prism and stained glass.",
}

if __name__ == "__main__":
    for name, summary in DEMOS.items():
        print(f"python -m demos.{name:<18}{summary}")
    print("\nEach takes --screenshot OUT.png, --frames N and --size WxH; --help says more.")
