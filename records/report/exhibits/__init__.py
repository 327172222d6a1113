"""What there is to see in an analysis, as plain values. The report draws them as SVG and the event page live."""
