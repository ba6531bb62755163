"""Scripts that refit the coefficients in workbench/resources/."""
