"""Each module is named after the requirement ids that it decides."""
