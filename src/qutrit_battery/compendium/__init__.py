"""What a chapter imports to present itself."""

EXPORT_VARIABLE = "QUTRIT_BATTERY_EXPORT"  # tells a chapter where to save its figures
CHANGED = "**This run changes the defaults:**"
