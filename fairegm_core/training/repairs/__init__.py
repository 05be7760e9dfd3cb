"""GFO, CFO and FEW, and the two schedules that train them."""
