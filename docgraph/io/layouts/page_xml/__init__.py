"""PAGE XML: versions 2010 to 2019 are read, and 2019 is written."""
