"""Small steel-building files."""

BEARINGS = {"period": 2.0, "damping": 0.15, "displacement": 0.2}


def building(**changes):
    """The keys of a one-bay building, with tables merged key by key."""
    keys = {
        "type": "steel-building",
        "storey_heights": [4.0],
        "bay_widths_x": [6.0],
        "bay_widths_y": [5.0],
        "steel": {"yield_stress": 300e6},
        "columns": {"sections": "BOX300x12"},
        "beams": {"sections": "IPE330", "hinges": "bilinear"},
        "loads": {"dead": 8000.0},
    }
    for key, value in changes.items():
        keys[key] = keys.get(key, {}) | value if isinstance(value, dict) else value
    return keys


def l_shaped(**changes):
    """Two storeys, on three of four unequal bays."""
    plan = {"bay_widths_x": [6.0, 4.0], "bay_widths_y": [5.0, 3.0], "omitted_bays": [[2, 2]]}
    return building(**{"storey_heights": [4.0, 3.0], **plan, **changes})


def as_toml(keys):
    def text(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{key} = {text(one)}" for key, one in value.items()) + "}"
        if isinstance(value, list):
            return f"[{', '.join(map(text, value))}]"
        return str(value).lower() if isinstance(value, bool) else repr(value)

    return "".join(f"{key} = {text(value)}\n" for key, value in keys.items())
