"""Files in and out: scenarios, plans, routes, maps and exports."""
