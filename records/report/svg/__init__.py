"""Small SVG charts with no script and no stylesheet, so that they stand alone as files and inside any page."""
