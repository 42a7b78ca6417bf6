"""Early warning from one patient's own recordings (Elbatanouny et al. 2026, doi:10.1098/rsos.250818)."""
