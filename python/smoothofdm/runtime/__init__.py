"""What makes a Python block safe and cheap: the base class, lifetime, bursts and switching."""
