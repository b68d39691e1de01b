"""The S-N curves of DNV-RP-C203, editions 2016 and 2024, as public secondary sources give them.

`DNV-T-free` was found in one source only; the others in two or more. For B1 and B2 in air in 2024, one source keeps
the earlier log a2, with which the slopes do not meet at the knee. We take the other's.
"""

Constants = tuple[float, float, float | None, float | None, float | None, float, float]

# name: m1, log a1, m2, log a2, cycles at the knee, thickness exponent, reference thickness in mm
DNV_2016: dict[str, Constants] = {
    "DNV-B1-air": (4.0, 15.117, 5.0, 17.146, 1e7, 0.0, 25.0),
    "DNV-B2-air": (4.0, 14.885, 5.0, 16.856, 1e7, 0.0, 25.0),
    "DNV-C-air": (3.0, 12.592, 5.0, 16.32, 1e7, 0.05, 25.0),
    "DNV-C1-air": (3.0, 12.449, 5.0, 16.081, 1e7, 0.1, 25.0),
    "DNV-C2-air": (3.0, 12.301, 5.0, 15.835, 1e7, 0.15, 25.0),
    "DNV-D-air": (3.0, 12.164, 5.0, 15.606, 1e7, 0.2, 25.0),
    "DNV-E-air": (3.0, 12.01, 5.0, 15.35, 1e7, 0.2, 25.0),
    "DNV-F-air": (3.0, 11.855, 5.0, 15.091, 1e7, 0.25, 25.0),
    "DNV-F1-air": (3.0, 11.699, 5.0, 14.832, 1e7, 0.25, 25.0),
    "DNV-F3-air": (3.0, 11.546, 5.0, 14.576, 1e7, 0.25, 25.0),
    "DNV-G-air": (3.0, 11.398, 5.0, 14.33, 1e7, 0.25, 25.0),
    "DNV-W1-air": (3.0, 11.261, 5.0, 14.101, 1e7, 0.25, 25.0),
    "DNV-W2-air": (3.0, 11.107, 5.0, 13.845, 1e7, 0.25, 25.0),
    "DNV-W3-air": (3.0, 10.97, 5.0, 13.617, 1e7, 0.25, 25.0),
    "DNV-B1-cp": (4.0, 14.917, 5.0, 17.146, 1e6, 0.0, 25.0),
    "DNV-B2-cp": (4.0, 14.685, 5.0, 16.856, 1e6, 0.0, 25.0),
    "DNV-C-cp": (3.0, 12.192, 5.0, 16.32, 1e6, 0.05, 25.0),
    "DNV-C1-cp": (3.0, 12.049, 5.0, 16.081, 1e6, 0.1, 25.0),
    "DNV-C2-cp": (3.0, 11.901, 5.0, 15.835, 1e6, 0.15, 25.0),
    "DNV-D-cp": (3.0, 11.764, 5.0, 15.606, 1e6, 0.2, 25.0),
    "DNV-E-cp": (3.0, 11.61, 5.0, 15.35, 1e6, 0.2, 25.0),
    "DNV-F-cp": (3.0, 11.455, 5.0, 15.091, 1e6, 0.25, 25.0),
    "DNV-F1-cp": (3.0, 11.299, 5.0, 14.832, 1e6, 0.25, 25.0),
    "DNV-F3-cp": (3.0, 11.146, 5.0, 14.576, 1e6, 0.25, 25.0),
    "DNV-G-cp": (3.0, 10.998, 5.0, 14.33, 1e6, 0.25, 25.0),
    "DNV-W1-cp": (3.0, 10.861, 5.0, 14.101, 1e6, 0.25, 25.0),
    "DNV-W2-cp": (3.0, 10.707, 5.0, 13.845, 1e6, 0.25, 25.0),
    "DNV-W3-cp": (3.0, 10.57, 5.0, 13.617, 1e6, 0.25, 25.0),
    "DNV-B1-free": (3.0, 12.436, None, None, None, 0.0, 25.0),
    "DNV-B2-free": (3.0, 12.262, None, None, None, 0.0, 25.0),
    "DNV-C-free": (3.0, 12.115, None, None, None, 0.15, 25.0),
    "DNV-C1-free": (3.0, 11.972, None, None, None, 0.15, 25.0),
    "DNV-C2-free": (3.0, 11.824, None, None, None, 0.15, 25.0),
    "DNV-D-free": (3.0, 11.687, None, None, None, 0.2, 25.0),
    "DNV-E-free": (3.0, 11.533, None, None, None, 0.2, 25.0),
    "DNV-F-free": (3.0, 11.378, None, None, None, 0.25, 25.0),
    "DNV-F1-free": (3.0, 11.222, None, None, None, 0.25, 25.0),
    "DNV-F3-free": (3.0, 11.068, None, None, None, 0.25, 25.0),
    "DNV-G-free": (3.0, 10.921, None, None, None, 0.25, 25.0),
    "DNV-W1-free": (3.0, 10.784, None, None, None, 0.25, 25.0),
    "DNV-W2-free": (3.0, 10.63, None, None, None, 0.25, 25.0),
    "DNV-W3-free": (3.0, 10.493, None, None, None, 0.25, 25.0),
    "DNV-T-air": (3.0, 12.48, 5.0, 16.13, 1e7, 0.25, 16.0),
    "DNV-T-cp": (3.0, 12.18, 5.0, 16.13, 1.8e6, 0.25, 16.0),
    "DNV-T-free": (3.0, 12.03, None, None, None, 0.25, 16.0),
}

_CHANGED_IN_2024: dict[str, Constants] = {
    "DNV-B1-air": (4.0, 15.117, 5.0, 17.222, 5e6, 0.0, 25.0),
    "DNV-B2-air": (4.0, 14.885, 5.0, 16.931, 5e6, 0.0, 25.0),
    "DNV-C-air": (3.5, 13.64, 5.0, 16.615, 5e6, 0.05, 25.0),
    "DNV-C1-air": (3.5, 13.473, 5.0, 16.377, 5e6, 0.1, 25.0),
    "DNV-C2-air": (3.5, 13.301, 5.0, 16.13, 5e6, 0.15, 25.0),
    "DNV-B1-cp": (4.0, 14.977, 5.0, 17.222, 1e6, 0.0, 25.0),
    "DNV-B2-cp": (4.0, 14.745, 5.0, 16.931, 1e6, 0.0, 25.0),
    "DNV-C-cp": (3.5, 13.431, 5.0, 16.615, 1e6, 0.05, 25.0),
    "DNV-C1-cp": (3.5, 13.264, 5.0, 16.377, 1e6, 0.1, 25.0),
    "DNV-C2-cp": (3.5, 13.091, 5.0, 16.13, 1e6, 0.15, 25.0),
}
DNV_2024 = {name.replace("DNV-", "DNV-2024-"): row for name, row in (DNV_2016 | _CHANGED_IN_2024).items()}
