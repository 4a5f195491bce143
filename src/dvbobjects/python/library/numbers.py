"""For isinstance alone: the built-in Python has no other kinds of number."""
Integral = Rational = (int, long)
Real = Complex = Number = (int, long, float)
