"""The settings that are measured beside the cores' defaults."""

LEAN = {"deglitch": "off", "leak": "off", "vetting": "off"}
"""`swt` with every option for real front ends turned off."""

CLASSES = {"classes": "on"}
CLASSIFIERS = ("multiband", "convnet")
