"""The flags of a solution, and the limits of a well-placed network."""

# Flags in the order of their bits in the kernels, each with its meaning in plain words.
FLAGS = {
    "depth_fixed": "The depth was fixed, not solved for.",
    "epicentre_fixed": "The epicentre was fixed, not solved for.",
    "depth_at_limit": "The best depth lies on the limit of the depths allowed; --min-depth and "
    "--max-depth move the limits.",
    "depth_unresolved": "The picks do not resolve the depth, so it was held at the default.",
    "ambiguous": "Another solution fits about as well.",
    "not_converged": "The iteration did not converge.",
    "no_near_station": "No station is near the epicentre, so the depth is weakly controlled.",
    "beyond_flat_range": "A flat model was used beyond 300 km, where the Earth's curve matters.",
    "no_redundancy": "There are only as many picks as unknowns, so a bad pick would not show.",
    "poor_fit": "The residuals are far larger than picking and model errors explain, or over a "
    "third of the picks do not fit.",
    "above_ground": "The focus lies above the ground that was given, or that the nearest "
    "stations suggest.",
    "depth_on_interface": "The best depth lies on a layer's top, where the model's times have a "
    "kink. A model with gradients has none.",
    "second_event": "Some picks belong to another earthquake.",
    "fragile": "The solution rests on a pick that the others can hardly check.",
    "epicentre_unresolved": "The epicentre is so uncertain that the ellipse is only a rough guide.",
    "outside_grid": "The focus lies on or beyond the edge of the 3-D model.",
    "time_unknown": "No pick has a trusted clock, so there is no origin time.",
    "opposed_backazimuths": "Some back-azimuths point opposite to the others, so all were taken "
    "as known only to 180°.",
    # Set by `relocate` alone.
    "isolated": "No other event is near or linked, so the single-event solution is kept.",
    "from_origin": "The picks do not locate the event, so it starts from the origin given.",
    "known": "The position was given as known, and holds the frame of the others.",
    "not_improved": "Relocation fitted the picks no better, so the single-event solution is kept.",
}
# The limits of the GT5 geometry criteria (Bondár and McLaughlin 2009).
GT5_NEAREST_KM, GT5_SECONDARY_GAP_DEG, GT5_DU = 10.0, 160.0, 0.35
