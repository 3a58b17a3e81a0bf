"""The two formats called 2bit: UCSC's and Comeau's."""
