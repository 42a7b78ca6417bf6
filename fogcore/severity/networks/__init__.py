"""The four networks that Xu et al. (2024) compare with (Table VI). Importing this package loads PyTorch.

Each maps a row of standardised measures to ``EMBEDDING`` numbers, to which ``estimators`` adds the heads.
"""
