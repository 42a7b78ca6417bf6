"""What every part shares: files, limits, storage, progress, wording, cards and the protocol of results."""
