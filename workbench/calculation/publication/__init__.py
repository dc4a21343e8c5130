"""What is published besides the weekday close: Sunday and real-time levels, and corrections."""
