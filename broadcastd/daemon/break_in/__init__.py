"""Break-in: warnings, an operator's words and the monthly test, inside a slot or outside one."""
