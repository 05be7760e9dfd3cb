"""The heavy arithmetic, tuned for the CPU and plain for any device, and the choice of device."""
