"""Reads CityJSON and CityJSONSeq."""
