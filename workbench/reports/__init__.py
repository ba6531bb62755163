"""Private. Tables, figures and pages."""
