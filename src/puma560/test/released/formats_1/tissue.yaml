format_version: 1
flesh_toughness: [300, 600]
flesh_friction: 20
flat_resistance: 500
skin_strength: 12
skin_dent: 0.004
small_bone_strength: [0, 3]
bone_stiffness: 30000
sink_stiffness: 8000
blade_stiffness: 4000
hold_stiffness: 1e4
hold_strength: 50
skin_drag: 1.5
drag_per_depth: 90
