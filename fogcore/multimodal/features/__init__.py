"""The features of Zhang et al. (2022), one module per kind of signal."""
