"""The parts of a COMTRADE record (IEEE C37.111, IEC 60255-24): CFG, DAT and CFF."""
