"""A turbine's source files: which there are, what each holds, and how one is known again."""
