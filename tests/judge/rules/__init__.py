"""Each module has `check(case, duties)`, which notes its trials and findings in the case."""
