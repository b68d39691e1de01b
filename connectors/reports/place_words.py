"""How the status table and the dashboard name a weld's places, and what ends the life of each."""

PLACES = {"weld": "weld at large", "stated_flaw": "stated flaw", "found_crack": "found crack", "repair": "repair"}

ENDS = {
    "probability": "until the annual failure probability passes its target",
    "crack": "until the crack fails, on design values",
    "miner": "until Miner's sum reaches 1",
    "isodamage": "until the damage rule reaches 1",
}
