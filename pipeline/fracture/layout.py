"""Where the kernels find things. Flat arrays pass into compiled code fastest, and a state is stored as it stands."""

NO_SEQUENCE, WHEELER, UNDERLOADS, WILLENBORG, CLOSURE = range(5)

# A model's constants. The first four are the grid of its shape table.
FINAL_MM, FIXED_ASPECT, SURFACE_FACTOR, RESIDUAL = range(4, 8)  # an aspect of 0 is free
LOWEST_THRESHOLD, USES_RATIO, P, Q, LAW_TOUGHNESS, SMALL_CRACK_MM = range(8, 14)
ZONE, SHUTOFF = range(14, 16)  # the zone in mm is ZONE K_max^2
CRITERION, K_MAT, YIELD, TENSILE, SECONDARY, EXTREME = range(16, 22)
CONSTANTS = 22

# A crack's state. What comes in pairs has the deepest point first and the surface point second.
DEPTH = 0  # pair: BASE + GAIN
FAILURE = 2
FAILURE_STRESS = 3
OUTSIDE = 4
BASE = 5  # pair: the size at which K was last worked out
GAIN = 7  # pair: the growth since then, kept apart so that the smallest step still counts
PLAIN_SIZE = 9  # only the sequence models use the rest
VALLEY_STRESS = 9  # the latest valley
EDGE = 10  # pair: the size at which the crack leaves the overload's zone
OVERLOAD_K = 12  # pair
FLOOR = 14  # pair: the valley before the overload
UNDERLOAD = 16  # pair: the furthest that the stress has since fallen below that valley
LOWEST_K = 18  # pair: the lowest K since the overload
CRACK_SIZE = 20
