"""Barwert: discounting, and the Monte Carlo value of coupons at future customer rates."""
