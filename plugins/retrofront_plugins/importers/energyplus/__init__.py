"""Reads the input files of EnergyPlus: IDF and epJSON."""
