"""Charts that know nothing of what they show: said once, and drawn as SVG or with Matplotlib."""
